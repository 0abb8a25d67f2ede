"""Other recognisers' output: reading it as lattices, rescoring it, and writing lattices back."""
