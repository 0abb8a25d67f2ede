"""The `translation` recipe: BLEU by smoothing method and order, the last experiment of Cao, Do and Le (2011)."""
