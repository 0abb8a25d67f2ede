"""Ratio fusion as a logits processor for transformers' `generate`. It imports neither transformers nor torch."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from relisten.common.errors import InputError
from relisten.decoder.first_pass.whisper.terms.lookahead import Lookahead
from relisten.lm.arrays import Floats, Ints

# The open word is found again at each step, among so many of the latest tokens.
_MOST_TOKENS_IN_WORD = 12
# Only the likeliest tokens are looked up. No gain could bring another to the top.
_SCORED_TOKENS = 500
_SPECIAL_TOKEN = re.compile(r"<\|.*\|>|</?\w+>|\[[A-Z]+\]")
_BYTE_TOKEN = re.compile(r"<0x([0-9A-F]{2})>")
# How byte-level BPE and SentencePiece write a space.
_BYTE_LEVEL_SPACE = "Ġ"
_SENTENCEPIECE_SPACE = "▁"
_WORD_BREAK = b" "


class FusionProcessor:
    """Adds `weight` times each token's fusion gain to its score.

    It keeps no state between steps, so one serves any batch, any beam search, and any number of calls.
    """

    def __init__(self, lookahead: Lookahead, token_count: int, weight: float) -> None:
        self._lookahead = lookahead
        self._last_token = token_count - 1
        self._weight = weight

    def __call__(self, input_ids: Any, scores: Any) -> Any:
        """Take hypotheses x tokens so far, and hypotheses x vocabulary, as tensors or as numpy arrays."""
        history = np.array(input_ids[:, -_MOST_TOKENS_IN_WORD:].tolist(), np.int32)
        if isinstance(scores, np.ndarray):
            return scores + self._bonuses(history, scores)
        return scores + scores.new_tensor(self._bonuses(history, scores.detach().float().cpu().numpy()))

    def _bonuses(self, history: Ints, scores: Floats) -> Floats:
        states = np.tile(self._lookahead.start(), (len(history), 1))
        for tokens in history.T:
            _, states = self._advance(states, tokens)
        count = min(_SCORED_TOKENS, scores.shape[1])
        likeliest = np.argpartition(scores, -count, axis=1)[:, -count:]
        gains, _ = self._advance(np.repeat(states, count, axis=0), likeliest.ravel().astype(np.int32))
        gains = gains.reshape(likeliest.shape)
        # Leaving a term gives back what its prefix gained, so the other tokens get the least gain rather than none.
        bonuses = np.repeat(gains.min(axis=1, keepdims=True), scores.shape[1], axis=1)
        np.put_along_axis(bonuses, likeliest, gains, axis=1)
        weighted: Floats = np.float32(self._weight) * bonuses
        return weighted

    def _advance(self, states: Ints, tokens: Ints) -> tuple[Floats, Ints]:
        """A network may have more outputs than its tokeniser has tokens. They count as the last, a word break."""
        known = np.where((tokens >= 0) & (tokens < self._last_token), tokens, self._last_token)
        return self._lookahead.advance(states, known.astype(np.int32))


def token_spellings(tokenizer: Any) -> list[bytes]:
    """The bytes of each token of a transformers tokenizer, and one more. That and the special ones break words."""
    tokenizer = getattr(tokenizer, "tokenizer", tokenizer)  # a processor holds one
    if not hasattr(tokenizer, "get_vocab"):
        raise InputError(f"a {type(tokenizer).__name__} is no tokenizer; give the model's processor or its tokenizer")
    ids: dict[str, int] = tokenizer.get_vocab()
    is_byte_level = _count_marked(list(ids), _BYTE_LEVEL_SPACE) > _count_marked(list(ids), _SENTENCEPIECE_SPACE)
    if not (is_byte_level or _count_marked(list(ids), _SENTENCEPIECE_SPACE)):
        raise InputError("the tokenizer marks no word starts with Ġ or ▁; for CTC scores, use `Rescorer.decode`")
    byte_by_character = _byte_level_alphabet()
    spellings = [_WORD_BREAK] * (max(ids.values()) + 2)
    for token, number in ids.items():
        if is_byte_level and not _SPECIAL_TOKEN.fullmatch(token):
            spellings[number] = token.translate(byte_by_character).encode("latin-1", errors="replace")
        elif not is_byte_level:
            spellings[number] = _sentencepiece_bytes(token)
    return spellings


def _count_marked(tokens: Sequence[str], mark: str) -> int:
    return sum(token.startswith(mark) for token in tokens)


def _byte_level_alphabet() -> dict[int, int]:
    """Byte-level BPE writes the bytes that are invisible in Latin-1 as the characters from 256 on."""
    invisible = (byte for byte in range(256) if not chr(byte).isprintable() or chr(byte).isspace())
    return dict(enumerate(invisible, start=256))


def _sentencepiece_bytes(token: str) -> bytes:
    single_byte = _BYTE_TOKEN.fullmatch(token)
    if single_byte:
        return bytes.fromhex(single_byte[1])
    return _WORD_BREAK if _SPECIAL_TOKEN.fullmatch(token) else token.replace(_SENTENCEPIECE_SPACE, " ").encode()
