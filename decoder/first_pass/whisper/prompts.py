"""The tokens with which Whisper's decoder starts."""

from collections.abc import Sequence

from relisten.acoustic.neural.whisper.tokeniser import WhisperTokeniser
from relisten.common.errors import InputError
from relisten.decoder.first_pass.whisper.anchor import starts_word
from relisten.decoder.first_pass.whisper.token_scores import Prediction

# With the longest transcript, a prompt must fit the decoder's 448 positions.
_MOST_TERM_TOKENS = 120


class Prompter:
    """Makes the prompts that ask for a transcript in one `language`, without timestamps.

    If the window's first words are `known`, each prompt ends with their tokens, and Whisper goes on from there.
    """

    def __init__(self, tokeniser: WhisperTokeniser, language: str, known: Sequence[str] = ()) -> None:
        if language not in tokeniser.language_tokens:
            choices = ", ".join(sorted(tokeniser.language_tokens))
            raise InputError(f"this Whisper model does not know the language {language!r}; choose from: {choices}")
        self.tokeniser = tokeniser
        self.language = language
        self.known = known
        self.known_tokens = tokeniser.encode(f" {' '.join(known)}") if known else []
        self.plain = [*tokeniser.start_sequence(language), tokeniser.no_timestamps, *self.known_tokens]

    def first_prediction(self, prediction: Prediction) -> Prediction:
        """The prediction that follows a prompt, without the tokens that may not come first."""
        if not self.known_tokens:
            return prediction.without(self.tokeniser.begin_suppress_tokens)
        return prediction.without({token for token in prediction.tokens if self._extends_a_word(token)})

    def with_terms(self, terms: Sequence[str]) -> list[int]:
        """A prompt whose previous text lists the terms. The first comes last, where it counts most."""
        listed = self.tokeniser.encode(f" {', '.join(reversed(terms))}.")
        return [self.tokeniser.start_of_previous, *listed[-_MOST_TERM_TOKENS:], *self.plain]

    def _extends_a_word(self, token: int) -> bool:
        """Only ASCII counts, since some other scripts put no space between words."""
        spelling = self.tokeniser.token_bytes[token]
        return token != self.tokeniser.end_of_text and spelling.isascii() and not starts_word(spelling)
