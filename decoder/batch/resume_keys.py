"""Resume keys: hashes of all that a transcript depends on, so that a journal serves only a run that would repeat it.

Files count by their content, so a model that was moved is the same, and one that was built again is not. The keys are
stored, so what goes into them, and in which order, must not change for an engine that has been released.
"""

import hashlib
import json
from pathlib import Path

from relisten.acoustic.channels import ChannelChoice
from relisten.common.streams import digest_of
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.hybrid.file_names import HYBRID_FILES
from relisten.lm.individual.file_names import INDIVIDUAL_FILES

_FILE_KEY_DIGITS = 32


def job_key(spec: EngineSpec, alternatives: int, channel: ChannelChoice = None) -> str:
    """The key of what all the files of a batch share: the engine, the options, the weights and the models."""
    options = spec.options
    settings = [
        [options.preset, options.rescore, float(options.boost), options.adapt],
        alternatives,
        [_term_settings(term) for term in options.hotwords],
        list(spec.weights.as_json().values()) if options.model else None,
        *spec.resume_settings(),
    ]
    if channel is not None:
        settings.append(f"channel {channel}")
    files = [*spec.resume_files(), *_lm_files(options.lm_source)]
    return _hash([settings, digest_of(files)])


def file_key(previous_key: str, file: Path) -> str:
    """The key of one file's transcript. `previous_key` is that of the file that it follows, or else the job's."""
    return _hash([previous_key, file.name, digest_of([file])])[:_FILE_KEY_DIGITS]


def _term_settings(term: Term) -> list[object]:
    """A hotword's part of the key. The usual weight is left out, as the first release's keys had none."""
    settings: list[object] = [term.written, term.words, term.phones, term.sounds_like]
    return settings if term.weight == 1 else [*settings, term.weight]


def _lm_files(source: Path | None) -> list[Path]:
    if source is None:
        return []
    if not source.is_dir():
        return [source]
    parts = (source / name for name in dict.fromkeys((*INDIVIDUAL_FILES, *HYBRID_FILES)))
    return [part for part in parts if part.exists()]


def _hash(values: list[object]) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()
