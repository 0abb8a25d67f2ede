"""The languages recipe: what text gains for Whisper in Vietnamese and Portuguese."""
