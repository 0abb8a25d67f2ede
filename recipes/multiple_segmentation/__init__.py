"""The `multiple-segmentation` recipe: Vietnamese word n-grams counted over several segmentations of each sentence."""
