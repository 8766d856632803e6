"""The paper's algorithm: distributions, the assignment, the iteration, and outlier p-values."""
