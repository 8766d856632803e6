"""`check=FOLDER`: measure the results in a folder again, and say which have drifted."""
