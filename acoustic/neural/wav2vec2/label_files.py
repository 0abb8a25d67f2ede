"""The label of each output of a wav2vec2 model, from its tokenizer's files."""

from pathlib import Path
from typing import Any

from relisten.acoustic.neural.sources import CONFIG_FILE, read_json
from relisten.common.errors import InputError

BLANK = "<blank>"
SPACE = " "

_VOCABULARY_FILE = "vocab.json"
_ADDED_TOKENS_FILE = "added_tokens.json"
_SPECIAL_TOKENS_FILE = "special_tokens_map.json"
_SETTINGS_FILE = "tokenizer_config.json"
LABEL_FILES = (_VOCABULARY_FILE, _ADDED_TOKENS_FILE, _SPECIAL_TOKENS_FILE, _SETTINGS_FILE)
_UNNAMED = "<unk>"


def read_label_names(checkpoint_folder: Path) -> list[str]:
    """The labels in the order of the network's outputs, with the blank as `BLANK` and the word delimiter as `SPACE`."""
    config = read_json(checkpoint_folder / CONFIG_FILE)
    settings = _optional_json(checkpoint_folder / _SPECIAL_TOKENS_FILE)
    settings |= _optional_json(checkpoint_folder / _SETTINGS_FILE)
    path = checkpoint_folder / _VOCABULARY_FILE
    column_by_name = _optional_json(checkpoint_folder / _ADDED_TOKENS_FILE) | _vocabulary(path, settings)
    name_by_column = {column: name for name, column in column_by_name.items() if isinstance(column, int)}
    label_count = config.get("vocab_size")
    # A tokenizer may add its two sentence marks after the network's last output, or keep them in another file.
    if not isinstance(label_count, int) or abs(label_count - len(name_by_column)) > 2:
        raise InputError(
            f"{path}: has {len(name_by_column)} labels, but vocab_size in {CONFIG_FILE} is {label_count}; "
            "use the tokenizer that the model was trained with"
        )
    names = [name_by_column.get(column, _UNNAMED) for column in range(label_count)]
    blank = column_by_name.get(_token_text(settings.get("pad_token")), config.get("pad_token_id"))
    if not isinstance(blank, int) or not 0 <= blank < label_count:
        raise InputError(f"{path}: lacks the pad token, which is the CTC blank; name it in {_SETTINGS_FILE}")
    names[blank] = BLANK
    delimiter = _token_text(settings.get("word_delimiter_token")) or "|"
    return [SPACE if name == delimiter else name for name in names]


def _vocabulary(path: Path, settings: dict[str, Any]) -> dict[str, Any]:
    """An MMS model has a vocabulary for each language, and its weights are those of the tokenizer's `target_lang`."""
    if not path.is_file():
        raise InputError(
            f"{path.parent}: has no {path.name}, so it cannot write text; "
            "name a model that was fine-tuned for recognition, such as wav2vec2-base-960h"
        )
    vocabulary = read_json(path)
    if not any(isinstance(value, dict) for value in vocabulary.values()):
        return vocabulary
    language = next(iter(vocabulary)) if len(vocabulary) == 1 else settings.get("target_lang")
    chosen = vocabulary.get(str(language))
    if not isinstance(chosen, dict):
        raise InputError(f"{path}: has labels for several languages; set target_lang in {_SETTINGS_FILE}")
    return chosen


def _token_text(token: Any) -> str:
    """A special token is stored as its text, or as an object that holds it."""
    text = token.get("content") if isinstance(token, dict) else token
    return text if isinstance(text, str) else ""


def _optional_json(path: Path) -> dict[str, Any]:
    return read_json(path) if path.is_file() else {}
