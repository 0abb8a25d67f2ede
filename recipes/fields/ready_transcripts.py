"""Other systems' transcripts, which the user made beforehand and gives as `--compare NAME=PATH`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.corpora.transcript_files import read_transcript_set
from relisten.evaluation.matching import corresponding_ids
from relisten.recipes.fields.steps import Decoding


def read_ready_transcripts(
    systems: Sequence[str], speech: Mapping[str, SpeechCorpus]
) -> dict[str, dict[str, Decoding]]:
    """Return the decodings by field and then by system. A system is left out of a field of which it has nothing."""
    decodings: dict[str, dict[str, Decoding]] = {field: {} for field in speech}
    for system in systems:
        name, _, pattern = system.partition("=")
        if not name or not pattern:
            raise InputError(f"--compare {system}: needs a name and a path; write it as in `--compare large=large.tsv`")
        texts = {field: _read_field(pattern, field, corpus) for field, corpus in speech.items()}
        lacking = [field for field in speech if not texts[field]]
        if len(lacking) == len(speech):
            raise InputError(f"{pattern}: has no transcript of these recordings; check the path, the ids and --part")
        if lacking:
            log.warning("%s: has no transcripts, and is left out, for: %s", name, first_few(lacking))
        for field in speech.keys() - lacking:
            decodings[field][name] = Decoding(texts[field])
    return decodings


def _read_field(pattern: str, field: str, speech: SpeechCorpus) -> dict[str, str]:
    path = Path(pattern.replace("{field}", field))
    given = read_transcript_set(path, hypotheses=True, ids=True).utterances if path.exists() else {}
    matches = corresponding_ids(speech.texts, given)
    if not matches:
        return {}
    missing = [name for name in speech.texts if name not in matches]
    if missing:
        log.warning("%s: missing ids, scored as empty: %s", path, first_few(missing))
    return {name: given[matches[name]].text if name in matches else "" for name in speech.texts}
