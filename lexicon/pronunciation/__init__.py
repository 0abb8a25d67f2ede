"""Pronunciation dictionaries, and what is made from them."""
