"""The `word-list-adaptation` recipe: Mori's adaptation of a Japanese LM with a word list and unsegmented text."""
