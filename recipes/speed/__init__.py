"""The speed of the Whisper engine beside faster-whisper, in batches and live."""
