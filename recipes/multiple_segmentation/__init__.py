"""The multiple-segmentation recipe."""
