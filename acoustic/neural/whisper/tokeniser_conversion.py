"""Turning a checkpoint's tokeniser, in either of Hugging Face's layouts, into the files of `WhisperTokeniser`."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from relisten.acoustic.neural.sources import read_json
from relisten.acoustic.neural.whisper.tokeniser import SPECIAL_TOKENS_FILE, TOKEN_BYTES_FILE
from relisten.common.errors import InputError

_NAME_BY_SPECIAL_TOKEN = {
    "end_of_text": "<|endoftext|>",
    "start_of_transcript": "<|startoftranscript|>",
    "start_of_previous": "<|startofprev|>",
    "transcribe": "<|transcribe|>",
    "translate": "<|translate|>",
    "no_speech": "<|nospeech|>",
    "no_timestamps": "<|notimestamps|>",
}
_ENGLISH_ONLY_VOCABULARY_SIZE = 51_864


def convert_tokeniser(checkpoint_folder: Path, settings: dict[str, Any], output: Path) -> None:
    """Write the tokeniser's files. `settings` is the model's configuration, updated by its generation settings."""
    try:
        ids = _read_vocabulary(checkpoint_folder)
        special = _special_tokens(ids, settings)
        text_ids = {token: number for token, number in ids.items() if number < special["end_of_text"]}
        token_bytes = _token_bytes(text_ids, settings["vocab_size"])
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError(
            f"{checkpoint_folder}: its tokeniser is not Whisper's ({error!r}); copy in the original's tokenizer.json"
        ) from None
    (output / SPECIAL_TOKENS_FILE).write_text(json.dumps(special))
    offsets = np.cumsum([0, *map(len, token_bytes)])
    np.savez(output / TOKEN_BYTES_FILE, joined=np.frombuffer(b"".join(token_bytes), np.uint8), offsets=offsets)


def _read_vocabulary(folder: Path) -> dict[str, int]:
    """The id of every token, special ones included."""
    if (folder / "tokenizer.json").is_file():
        stored = read_json(folder / "tokenizer.json")
        return dict(stored["model"]["vocab"]) | {token["content"]: token["id"] for token in stored["added_tokens"]}
    if (folder / "vocab.json").is_file() and (folder / "added_tokens.json").is_file():
        return read_json(folder / "vocab.json") | read_json(folder / "added_tokens.json")
    raise InputError(f"{folder}: has no tokenizer.json; copy in that of the model from which this one was trained")


def _special_tokens(ids: dict[str, int], settings: dict[str, Any]) -> dict[str, Any]:
    ids = {name.replace("<|nocaptions|>", "<|nospeech|>"): number for name, number in ids.items()}
    special: dict[str, Any] = {role: ids[name] for role, name in _NAME_BY_SPECIAL_TOKEN.items()}
    if max(special.values()) >= settings["vocab_size"]:
        raise ValueError("it has more tokens than the network")
    special["is_multilingual"] = settings.get(
        "is_multilingual", settings["vocab_size"] != _ENGLISH_ONLY_VOCABULARY_SIZE
    )
    language_ids = range(special["start_of_transcript"] + 1, special["translate"])
    languages = {name.strip("<|>"): number for name, number in ids.items() if number in language_ids}
    special["language_tokens"] = languages if special["is_multilingual"] else {"en": languages["en"]}
    for key in ("suppress_tokens", "begin_suppress_tokens"):
        special[key] = [token for token in settings.get(key) or [] if 0 <= token < settings["vocab_size"]]
    return special


def _token_bytes(text_ids: dict[str, int], vocabulary_size: int) -> list[bytes]:
    """Undo byte-level BPE's spelling, in which printable bytes stand for themselves and the rest count on from 256."""
    printable = [*range(0x21, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x100)]
    unprintable = [byte for byte in range(256) if byte not in printable]
    byte_by_character = dict(enumerate(unprintable, start=256))
    token_bytes = [b""] * vocabulary_size
    for token, number in text_ids.items():
        token_bytes[number] = token.translate(byte_by_character).encode("latin-1")
    if not {bytes([byte]) for byte in range(256)} <= set(token_bytes):
        raise ValueError("some bytes have no token")
    return token_bytes
