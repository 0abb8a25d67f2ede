"""Hears a recording's channels: their average, one of them, or each by itself."""
