"""N-grams in memory: the corpus, the counts and the trie."""
