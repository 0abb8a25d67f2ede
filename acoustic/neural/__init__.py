"""Neural networks over audio: Whisper, the voice activity detector, and the fetching and caching of their weights."""
