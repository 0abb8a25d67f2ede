"""What the folders of all model families call their n-gram table."""

TABLE = "second-pass.rlm"
