"""Measures the plugins: beside faster-whisper and transformers alone, and beside KenLM's Python module."""
