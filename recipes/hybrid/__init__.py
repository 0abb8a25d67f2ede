"""The `hybrid` recipe: the hybrid word-and-class grammars of Pera's report, on text and on speech."""
