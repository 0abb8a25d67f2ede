"""Language models made from other language models: mixed, pruned, boosted or adapted."""
