"""The paper's algorithm: the distributions, the assignment and the iteration."""
