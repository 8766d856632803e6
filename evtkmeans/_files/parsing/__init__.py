"""From bytes to text, from lines to a table, and from cells to numbers."""
