"""The word lattice, and the algorithms that need no language model."""
