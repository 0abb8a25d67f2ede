"""Words and their sounds: text normalisers, pronunciations and term lists, for each language."""
