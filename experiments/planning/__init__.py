"""From configs to named, checked and keyed runs."""
