"""The Whisper engine's candidate edits on transcribed speech, each with its features and the errors that it saves."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from relisten.acoustic.audio import read_audio
from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.candidates import Candidate
from relisten.decoder.first_pass.whisper.edit_scores import Evidence, language_scale
from relisten.decoder.first_pass.whisper.engine import WhisperEngine
from relisten.decoder.first_pass.whisper.window_decoder import Draft
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.punctuation import ends_sentence
from relisten.lm.arrays import Doubles
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import UNKNOWN

# Pass 1's evidence, then what pass 2 weighs: the log ratio, and the numbers of words and of unknown words.
FEATURES = (*Evidence._fields, "language", "word", "unknown")
# The words on either side of an edit that bear on its language score.
_CONTEXT_WORDS = 4


@dataclass(frozen=True)
class Example:
    """One edit: the places of the words that it replaces in its recording, its `features`, and the `errors_saved`."""

    places: range
    features: Doubles
    errors_saved: int


def recording_drafts(engine: WhisperEngine, audio: Path, saved: Path) -> list[Draft]:
    """Pass 1's draft of each segment of a recording. They are kept in the file `saved`, and read from it next time."""
    if not saved.exists():
        drafts = map(engine.draft, engine.segments(read_audio(audio, engine.sample_rate)))
        saved.write_text(json.dumps([asdict(draft) for draft in drafts]))
    return list(map(_read_draft, json.loads(saved.read_text())))


def edit_examples(
    drafts: Sequence[Draft], reference: str, model: LanguageModel, normalise: Callable[[str], list[str]]
) -> Iterator[Example]:
    """An example for each candidate of one recording. `model` is that of pass 2."""
    expected = normalise(reference)
    segments = [normalise(" ".join(draft.words)) for draft in drafts]
    errors = Levenshtein.distance(expected, [word for segment in segments for word in segment])
    offset = 0
    for index, draft in enumerate(drafts):
        earlier = [word for segment in segments[:index] for word in segment]
        later = [word for segment in segments[index + 1 :] for word in segment]
        scales = np.array([language_scale(_passage_features(draft.words, model)[0]), 1, 1])
        for candidate in draft.candidates:
            edit = candidate.edit
            edited = normalise(" ".join([*draft.words[: edit.first], *edit.words, *draft.words[edit.end :]]))
            language_features = scales * _language_features(edit, draft.words, model)
            yield Example(
                places=range(offset + edit.first, offset + edit.end),
                features=np.concatenate((candidate.evidence, language_features)),
                errors_saved=errors - Levenshtein.distance(expected, earlier + edited + later),
            )
        offset += len(draft.words)


def _read_draft(stored: dict[str, Any]) -> Draft:
    candidates = [
        Candidate(Edit(**one["edit"]), Evidence(*one["evidence"]), one["hotword_gain"]) for one in stored["candidates"]
    ]
    return Draft(stored["words"], stored["spans"], stored["log_probabilities"], candidates)


def _language_features(edit: Edit, words: Sequence[str], model: LanguageModel) -> Doubles:
    before = words[max(edit.first - _CONTEXT_WORDS, 0) : edit.first]
    after = words[edit.end : edit.end + _CONTEXT_WORDS]
    new = _passage_features([*before, *edit.words, *after], model)
    return new - _passage_features([*before, *words[edit.first : edit.end], *after], model)


def _passage_features(words: Sequence[str], model: LanguageModel) -> Doubles:
    """The passage's summed language score, its number of spoken words, and how many of those are unknown."""
    totals = np.zeros(3)
    state = model.start()[None]
    for written in words:
        for word in model.word_ids(spoken_words(written, "en")):
            score, state = model.score(state, np.array([word], np.int32))
            totals += float(score[0]), 1, int(word == UNKNOWN)
        if ends_sentence(written):
            state = model.start()[None]
    return totals
