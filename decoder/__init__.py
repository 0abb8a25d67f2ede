"""The two passes, the lattice between them, and the model folder."""
