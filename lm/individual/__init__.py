"""Individual-word LMs, in which each significant word near the target triggers a small LM of its own.

They follow Le Quan Ha et al., "A Posteriori Individual Word Language Models for Vietnamese Language". Equation and
table numbers in this package are that paper's, and so are these terms:

- The target is the word being predicted, and a significant word is any word but a stop word.
- A word model is the n-gram LM of the training sentences that hold one significant word.
- The global model is the n-gram LM of the whole training text.
- The cache is the window of words whose word models take part. We call those words trigger words.
- An a priori model has only earlier words as triggers. An a posteriori model also has the rest of the sentence.

No word model is stored: `index.py` gives the counts of all of them. `paper_model.py` has the paper's models, and
`combined.py` our default one. docs/individual.md describes the options.
"""
