"""`check=FOLDER`: plan a folder's experiments again, measure them, and say what has changed."""
