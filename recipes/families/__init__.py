"""The language model families over the lattices of the neural engines, each beside a tuned n-gram LM."""
