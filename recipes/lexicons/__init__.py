"""The `lexicons` recipe: rule-based Vietnamese and Portuguese pronunciations against published ones."""
