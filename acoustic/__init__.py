"""Audio files, the microphone, voice activity detection (VAD), and acoustic models."""
