"""The file name under which the model folders of all families keep their n-gram LM."""

TABLE = "second-pass.rlm"
