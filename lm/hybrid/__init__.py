"""The hybrid grammar: a class-based LM that predicts the next word's class, and then the word from its class and the
word before.

It follows section 4.3 of V. Pera, "The ABCP1 Language Model" (2014), and equation numbers in this package are that
report's. `training.py` builds a grammar and `grammar.py` scores with it. docs/hybrid.md describes the options.
"""
