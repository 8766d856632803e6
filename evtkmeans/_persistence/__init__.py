"""What outlives a process: saved models, old pickles, and writes that are whole or absent."""
