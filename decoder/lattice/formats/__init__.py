"""Lattices and n-best lists in other recognisers' file formats."""
