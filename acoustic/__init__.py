"""Audio files and acoustic models."""
