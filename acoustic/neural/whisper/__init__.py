"""The Whisper network: log-mel features, the encoder, and a decoder over a tree of tokens."""
