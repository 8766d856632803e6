"""The kinds of experiment other than a comparison. Those that draw a figure are in `figures`."""
