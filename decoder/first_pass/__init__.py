"""The engines: recognisers that turn audio, or a network's scores, into word lattices."""
