"""The search and the proposals that use the text's n-grams in pass 1, for languages with no general model."""
