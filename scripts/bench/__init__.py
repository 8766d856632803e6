"""`make bench`. Each part writes a CSV and a Markdown table to `results/bench/`."""
