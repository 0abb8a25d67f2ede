"""The `vietnamese` recipe: a Vietnamese recogniser trained from scratch, with several phone sets and LMs."""
