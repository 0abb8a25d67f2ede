"""Score a set of hypotheses against its references."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from relisten.acoustic.sphinx import stock
from relisten.common.atomic import check_not_input
from relisten.common.decoding import cleaned
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike
from relisten.corpora.transcript_lists import Utterance, read_transcripts, speaker_of
from relisten.evaluation.alignment import Errors, Pair, align, error_rate
from relisten.evaluation.score_report import write_score_html
from relisten.evaluation.significance import bootstrap_interval, paired_p_value
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lexicon.syllables import english_syllables, written_syllables

# A transcript list or corpus folder, or texts by id.
Transcripts = PathLike | Mapping[str, str]


@dataclass(frozen=True)
class Comparison:
    """The other system's `wer`; ours minus theirs, with its 95% interval; and the paired test's p-value."""

    wer: float
    difference: float
    interval: tuple[float, float]
    p_value: float


@dataclass(frozen=True, kw_only=True)
class Score(Errors):
    """Totals and their parts. Rates are fractions. `confusions` are (said, heard, count), commonest first."""

    interval: tuple[float, float]
    syllable_error_rate: float
    character_error_rate: float
    speakers: dict[str, Errors]
    utterances: dict[str, Errors]
    alignments: dict[str, list[Pair]]
    confusions: list[tuple[str | None, str | None, int]]
    missing: list[str]
    extra: list[str]
    against: Comparison | None

    def headline(self) -> dict[str, Any]:
        """The part of `as_json` that a table of results needs."""
        return {"wer": self.wer, "interval": self.interval, "against": self.against and vars(self.against).copy()}

    def as_json(self) -> dict[str, Any]:
        data = {"wer": self.wer, **asdict(self)}
        for group, parts in (("speakers", self.speakers), ("utterances", self.utterances)):
            data[group] = {name: {"wer": errors.wer, **asdict(errors)} for name, errors in parts.items()}
        return data


def wer(
    reference: Transcripts,
    hypothesis: Transcripts,
    *,
    against: Transcripts | None = None,
    language: str | None = "en",
    encoding: str | None = None,
    html: PathLike | None = None,
) -> Score:
    """Score `hypothesis`, after both sides pass through the normaliser of `language` (None: compare as written).

    A missing hypothesis counts as empty, and one without a reference is left out; both are listed. `html`
    names a report to write.
    """
    if html is not None:
        sources = reference, hypothesis, against
        check_not_input(Path(html), [Path(one) for one in sources if isinstance(one, str | os.PathLike)])
    references = _load(reference, encoding)
    if not references:
        raise InputError(f"{_name(reference)}: holds no utterances; give lines of an id and its text")
    said = {name: spoken_words(utterance.text, language) for name, utterance in references.items()}
    heard, missing, extra = _matched(hypothesis, said, language, encoding)
    alignments = {name: align(said[name], heard[name]) for name in said}
    utterances = {name: Errors.of(pairs) for name, pairs in alignments.items()}
    by_speaker: dict[str, list[Pair]] = defaultdict(list)
    for name, pairs in alignments.items():
        by_speaker[references[name].speaker] += pairs
    every_pair = [pair for pairs in alignments.values() for pair in pairs]
    confusions = Counter(pair for pair in every_pair if pair[0] != pair[1])
    split = english_syllables(read_dictionary(stock.DICTIONARY)) if language == "en" else written_syllables

    def syllables(words: list[str]) -> list[str]:
        return [syllable for word in words for syllable in split(word)]

    score = Score(
        **asdict(Errors.of(every_pair)),
        interval=bootstrap_interval([u.errors for u in utterances.values()], [len(words) for words in said.values()]),
        syllable_error_rate=error_rate((syllables(said[name]), syllables(heard[name])) for name in said),
        character_error_rate=error_rate((" ".join(said[name]), " ".join(heard[name])) for name in said),
        speakers={speaker: Errors.of(pairs) for speaker, pairs in by_speaker.items()},
        utterances=utterances,
        alignments=alignments,
        confusions=[(*pair, count) for pair, count in confusions.most_common()],
        missing=missing,
        extra=extra,
        against=None if against is None else _compare(utterances, said, _matched(against, said, language, encoding)[0]),
    )
    if html is not None:
        write_score_html(score, Path(html))
    return score


def _compare(ours: dict[str, Errors], said: dict[str, list[str]], heard: dict[str, list[str]]) -> Comparison:
    theirs = [Errors.of(align(said[name], heard[name])).errors for name in said]
    differences = [ours[name].errors - errors for name, errors in zip(said, theirs, strict=True)]
    words = [len(reference) for reference in said.values()]
    total = max(sum(words), 1)
    return Comparison(
        sum(theirs) / total,
        sum(differences) / total,
        bootstrap_interval(differences, words),
        paired_p_value(differences),
    )


def _matched(
    source: Transcripts, said: dict[str, list[str]], language: str | None, encoding: str | None
) -> tuple[dict[str, list[str]], list[str], list[str]]:
    """The words heard for each reference id, the missing ids and the extra ones."""
    given = _load(source, encoding, heard=True)
    missing = [name for name in said if name not in given]
    extra = [name for name in given if name not in said]
    if given and len(extra) == len(given):
        raise InputError(
            f"{_name(source)}: shares no id with the reference ({extra[0]!r} against {missing[0]!r}); "
            "each line needs an id, as `transcribe --format tsv` writes"
        )
    if missing:
        log.warning("%s: missing ids, scored as empty: %s", _name(source), first_few(missing))
    if extra:
        log.warning("%s: extra ids with no reference, left out: %s", _name(source), first_few(extra))
    return {name: spoken_words(given[name].text, language) if name in given else [] for name in said}, missing, extra


def _load(source: Transcripts, encoding: str | None, heard: bool = False) -> dict[str, Utterance]:
    if isinstance(source, Mapping):
        return {(name := cleaned(str(key))): Utterance(text, speaker_of(name)) for key, text in source.items()}
    if not isinstance(source, str | os.PathLike):
        raise InputError("transcripts need ids; give the path of a list, or a dict from id to text")
    return read_transcripts(Path(source), encoding, heard)


def _name(source: Transcripts) -> str:
    return "the transcripts" if isinstance(source, Mapping) else str(source)
