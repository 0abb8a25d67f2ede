"""English: text as it is read aloud, and guessed pronunciations."""
