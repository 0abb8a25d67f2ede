"""Whisper's byte-level BPE tokeniser, and the ids of its special tokens."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from relisten.acoustic.neural.sources import read_json

SPECIAL_TOKENS_FILE = "special-tokens.json"
TOKEN_BYTES_FILE = "token-bytes.npz"

# Merges never cross the edges of these pieces: contractions, letters, digits, other signs, and spaces.
_PIECE_PATTERN = r"'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+"


class WhisperTokeniser:
    """Text to token ids and back. Ids below `end_of_text` are text; the special tokens and timestamps follow."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        special = read_json(folder / SPECIAL_TOKENS_FILE)
        self.end_of_text: int = special["end_of_text"]
        self.start_of_transcript: int = special["start_of_transcript"]
        self.start_of_previous: int = special["start_of_previous"]
        self.transcribe: int = special["transcribe"]
        self.translate: int = special["translate"]
        self.no_speech: int = special["no_speech"]
        self.no_timestamps: int = special["no_timestamps"]
        self.first_timestamp = self.no_timestamps + 1
        self.is_multilingual: bool = special["is_multilingual"]
        # By code, such as "en".
        self.language_tokens: dict[str, int] = special["language_tokens"]
        # What the model's makers never let it write, and never let it begin with.
        self.suppress_tokens: tuple[int, ...] = tuple(special["suppress_tokens"])
        self.begin_suppress_tokens: tuple[int, ...] = tuple(special["begin_suppress_tokens"])

    @cached_property
    def token_bytes(self) -> list[bytes]:
        """The bytes of every token in the network's vocabulary. A special token or a timestamp has none."""
        with np.load(self._folder / TOKEN_BYTES_FILE) as stored:
            joined = stored["joined"].tobytes()
            return [joined[start:end] for start, end in pairwise(stored["offsets"].tolist())]

    def encode(self, text: str) -> list[int]:
        """The tokens of `text`. A word's leading space is part of it; a special token's name is just text."""
        return list(self._bpe.encode_ordinary(text))

    def decode(self, tokens: Iterable[int]) -> str:
        """The text of `tokens`, without special tokens and timestamps."""
        return b"".join(self.token_bytes[token] for token in tokens).decode(errors="replace")

    def start_sequence(self, language: str = "en") -> list[int]:
        """The tokens that ask for a transcript. Append `no_timestamps` for one without timestamps."""
        if not self.is_multilingual:
            return [self.start_of_transcript]
        return [self.start_of_transcript, self.language_tokens[language], self.transcribe]

    @cached_property
    def _bpe(self) -> Any:
        from tiktoken import Encoding

        # Tokens are numbered in the order in which they were merged.
        ranks = {token: number for number, token in enumerate(self.token_bytes) if token}
        return Encoding("whisper", pat_str=_PIECE_PATTERN, mergeable_ranks=ranks, special_tokens={})
