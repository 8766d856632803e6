"""`paper=NAME`: from a paper's config and its files to the scores that ours are held against."""
