"""The anchor, which is Whisper's unbiased transcript of a segment, and the edits that compete with its words."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from relisten.decoder.first_pass.whisper.beam_search import TokenPath


@dataclass(frozen=True)
class Edit:
    """`words` in place of the anchor's from `first` up to `end`.

    `log_odds` is the network's log probability of the new words less that of the old, each with the token after it.
    """

    first: int
    end: int
    words: tuple[str, ...]
    log_odds: float


class Anchor:
    """A path of tokens, grouped into written `words` that keep their punctuation.

    Word i has the tokens from `word_starts[i]` up to `word_starts[i + 1]`. The last start is that of the end token.
    """

    def __init__(self, path: TokenPath, token_bytes: Sequence[bytes]) -> None:
        self.tokens = path.tokens
        self.predictions = path.predictions
        spelled = [token_bytes[token] for token in path.tokens[:-1]]
        starts = [index for index, spelling in enumerate(spelled) if not index or starts_word(spelling)]
        self.word_starts = [*starts, len(spelled)]
        self.words = [text_of(spelled[start:end]) for start, end in pairwise(self.word_starts)]
        log_probabilities = (
            prediction.log_probability(token) for token, prediction in zip(self.tokens, self.predictions, strict=True)
        )
        self._cumulative = [0.0, *accumulate(log_probabilities)]

    def log_probability(self, first_token: int, end_token: int) -> float:
        """That of the tokens from `first_token` up to `end_token`, given those before."""
        return self._cumulative[end_token] - self._cumulative[first_token]

    def replaced_positions(self, edit: Edit) -> range:
        """The positions of the tokens that an edit is scored against: those of the old words, and one more."""
        return range(self.word_starts[edit.first], self.word_starts[edit.end] + 1)


def starts_word(spelling: bytes) -> bool:
    """Whether a token with these bytes begins a new written word."""
    return spelling.startswith(b" ")


def text_of(spellings: Sequence[bytes]) -> str:
    """The text of some tokens' bytes. Half a character, which Whisper can emit, is dropped."""
    return b"".join(spellings).decode(errors="ignore").strip()


def has_letters(spelling: bytes) -> bool:
    """Whether a token holds a letter or a digit."""
    return any(map(str.isalnum, spelling.decode("latin-1"))) or not spelling.isascii()
