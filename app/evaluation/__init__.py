"""Word error rates (WER), their confidence intervals and their reports."""
