"""The PocketSphinx engine."""
