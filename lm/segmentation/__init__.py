"""Word segmentation, and word n-gram counts from text that has no word boundaries.

Such a text is a sequence of units, which are syllables or characters. `segmenter.py` is the entry point. Two methods
keep the segmenter's uncertainty in the counts:

- N-best counts follow Abate, Besacier and Seng, "Boosting N-gram Coverage for Unsegmented Languages Using Multiple Text
  Segmentation Approach" (2010).
- Expected counts follow S. Mori, "Language Model Adaptation with a Word List and a Raw Corpus".

docs/segmentation.md describes the options.
"""
