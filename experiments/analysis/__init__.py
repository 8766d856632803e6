"""From the rows of a sweep to means, verdicts and tests: data in, data out."""
