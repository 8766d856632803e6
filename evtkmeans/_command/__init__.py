"""The `evtkmeans` command."""
