"""Lay out results as tables, and write those as Markdown, LaTeX and for the terminal."""
