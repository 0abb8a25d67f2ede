"""Pass 2: rescoring a lattice with a language model, and choosing its words."""
