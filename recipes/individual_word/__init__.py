"""The `individual-word` recipe: the individual-word language models of Ha et al., on text and on speech."""
