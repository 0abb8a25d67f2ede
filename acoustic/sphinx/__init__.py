"""PocketSphinx's acoustic models: their files, forced alignment and speaker adaptation."""
