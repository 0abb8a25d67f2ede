"""A first pass over the output of a CTC network."""
