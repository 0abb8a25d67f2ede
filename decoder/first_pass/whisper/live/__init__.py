"""Live recognition with Whisper: the rolling window, partial lines and final ones."""
