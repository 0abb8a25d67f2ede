"""The `benchmark` recipe: the time, memory and size of training and querying n-gram LMs, beside KenLM."""
