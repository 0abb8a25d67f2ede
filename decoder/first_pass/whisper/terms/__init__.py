"""What Whisper's searches know of the user's text and hotwords, and how they match and spell its terms."""
