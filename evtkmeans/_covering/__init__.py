"""`CoveringClustering`: prototypes with covering laws, joined where they cover the same rows."""
