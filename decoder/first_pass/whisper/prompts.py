"""The tokens with which Whisper's decoder starts."""

from collections.abc import Sequence

from relisten.acoustic.neural.whisper.tokeniser import WhisperTokeniser
from relisten.common.errors import InputError

# With the longest transcript, a prompt must fit the decoder's 448 positions.
_MOST_TERM_TOKENS = 120


class Prompter:
    """Makes the prompts that ask for a transcript in one `language`, without timestamps."""

    def __init__(self, tokeniser: WhisperTokeniser, language: str) -> None:
        if language not in tokeniser.language_tokens:
            known = ", ".join(sorted(tokeniser.language_tokens))
            raise InputError(f"this Whisper model does not know the language {language!r}; choose from: {known}")
        self.tokeniser = tokeniser
        self.language = language
        self.plain = [*tokeniser.start_sequence(language), tokeniser.no_timestamps]

    def with_terms(self, terms: Sequence[str]) -> list[int]:
        """A prompt whose previous text lists the terms. The first comes last, where it counts most."""
        listed = self.tokeniser.encode(f" {', '.join(reversed(terms))}.")
        return [self.tokeniser.start_of_previous, *listed[-_MOST_TERM_TOKENS:], *self.plain]
