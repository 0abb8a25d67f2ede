"""Loading references and hypotheses, and matching them by utterance id."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from relisten.common.decoding import clean_text
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike
from relisten.corpora.transcript_lists import Utterance, read_transcripts, speaker_of

# A transcript list or corpus folder, or texts by id.
Transcripts = PathLike | Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Hypotheses:
    """One system's output, matched with the references.

    Attributes:
        texts: The hypothesis for each reference id, as it is written. A missing one is empty.
        missing: The reference ids that had no hypothesis.
        extra: The hypothesis ids that had no reference.
    """

    texts: dict[str, str]
    missing: list[str]
    extra: list[str]


def load_references(source: Transcripts, encoding: str | None) -> dict[str, Utterance]:
    """Return the references by id. There must be at least one."""
    references = _load(source, encoding, hypotheses=False)
    if not references:
        raise InputError(f"{_describe(source)}: holds no utterances; give lines of an id and its text")
    return references


def load_hypotheses(source: Transcripts, reference_ids: Collection[str], encoding: str | None) -> Hypotheses:
    """Return the hypotheses for these ids, and warn of the ids that only one side has."""
    given = _load(source, encoding, hypotheses=True)
    missing = [name for name in reference_ids if name not in given]
    extra = [name for name in given if name not in reference_ids]
    if given and len(extra) == len(given):
        raise InputError(
            f"{_describe(source)}: shares no id with the reference ({extra[0]!r} against {missing[0]!r}); "
            "each line needs an id, as `transcribe --format tsv` writes"
        )
    if missing:
        log.warning("%s: missing ids, scored as empty: %s", _describe(source), first_few(missing))
    if extra:
        log.warning("%s: extra ids with no reference, left out: %s", _describe(source), first_few(extra))
    texts = {name: given[name].text if name in given else "" for name in reference_ids}
    return Hypotheses(texts=texts, missing=missing, extra=extra)


def _load(source: Transcripts, encoding: str | None, *, hypotheses: bool) -> dict[str, Utterance]:
    if isinstance(source, Mapping):
        texts = {clean_text(str(key)): text for key, text in source.items()}
        return {name: Utterance(text, speaker_of(name)) for name, text in texts.items()}
    if not isinstance(source, str | os.PathLike):
        raise InputError("transcripts need ids; give the path of a list, or a dict from id to text")
    return read_transcripts(Path(source), encoding, hypotheses=hypotheses)


def _describe(source: Transcripts) -> str:
    return "the transcripts" if isinstance(source, Mapping) else str(source)
