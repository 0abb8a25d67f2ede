"""Voice commands: reads a grammar, searches speech for its sentences, and rejects all other speech."""
