"""The hashed table: a back-off n-gram LM laid out for fast queries."""
