"""Voice commands on real speech: how many are found, and how much other speech is accepted."""
