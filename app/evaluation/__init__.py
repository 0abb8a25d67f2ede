"""Word error rates, their intervals and their reports."""
