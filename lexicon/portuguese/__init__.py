"""European Portuguese: its syllables, their sounds, and text as it is read aloud."""
