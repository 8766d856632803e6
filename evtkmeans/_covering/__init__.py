"""`CoveringClustering`: many prototypes, joined where they cover the same rows."""
