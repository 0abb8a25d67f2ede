"""Readers and writers of the files that hold n-gram LMs, counts and word indexes."""
