"""The file name under which the model folders of all families keep their n-gram LM."""

NGRAM_LM_FILE = "second-pass.rlm"
