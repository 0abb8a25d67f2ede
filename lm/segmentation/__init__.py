"""Language models from text without word boundaries. Its units are syllables or characters."""
