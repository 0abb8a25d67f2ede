"""Pera's hybrid grammar: a bigram that knows the class of each word. docs/hybrid.md has the equations."""
