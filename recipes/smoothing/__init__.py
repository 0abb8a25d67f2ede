"""The `smoothing` recipe: the perplexity of every n-gram smoothing method, beside that of Cao, Do and Le (2011)."""
