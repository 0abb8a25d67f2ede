"""Finding the prose in users' documents, and the passages that it falls into."""
