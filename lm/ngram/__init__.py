"""N-grams in memory: the corpus, the counts, and the trie of sorted arrays that holds them."""
