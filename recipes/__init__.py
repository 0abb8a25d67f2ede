"""Error rates, corpus readers, experiments and their reports."""
