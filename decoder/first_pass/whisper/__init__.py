"""The Whisper engine: an unbiased anchor transcript, and the local edits to it that the text suggests."""
