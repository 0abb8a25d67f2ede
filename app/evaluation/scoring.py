"""`relisten.wer`, which scores a set of hypotheses against its references."""

import os
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.sphinx import stock
from relisten.common.atomic import check_not_input
from relisten.common.text import PathLike
from relisten.corpora.transcript_lists import Utterance
from relisten.evaluation.alignment import Errors, Pair, error_rate
from relisten.evaluation.bleu import Bleu, corpus_bleu
from relisten.evaluation.matching import Hypotheses, Transcripts, load_and_match
from relisten.evaluation.passages import errors_to_resample
from relisten.evaluation.score import Comparison, Score
from relisten.evaluation.score_report import write_score_html
from relisten.evaluation.significance import bootstrap_interval, paired_p_value
from relisten.evaluation.term_errors import TermScore, TermSet, score_terms
from relisten.evaluation.utterance_alignment import Aligner
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lexicon.syllables import english_syllables, written_syllables
from relisten.lexicon.terms.term_lists import TermSource

__all__ = ["Comparison", "Score", "wer"]


@dataclass(frozen=True, kw_only=True)
class _System:
    """One system's alignments by id, and its optional figures."""

    alignments: dict[str, list[Pair]]
    terms: TermScore | None
    bleu: Bleu | None


def wer(
    reference: Transcripts,
    hypothesis: Transcripts,
    *,
    against: Transcripts | None = None,
    language: str | None = "en",
    encoding: str | None = None,
    html: PathLike | None = None,
    normaliser: str = "spoken",
    terms: TermSource | None = None,
    ids: bool | None = None,
    bleu: bool = False,
) -> Score:
    """Compute the word error rate of hypotheses against their references.

    A missing hypothesis counts as empty, and one without a reference is left out. The score lists both.

    Args:
        reference: A file or folder of transcripts, or texts by id. With `ids=False` it may be a list of texts.
        hypothesis: The recogniser's output, in any of the same forms.
        against: Another system's output, to compare with.
        language: The language whose normaliser both sides pass through. None compares the words as they are written.
        encoding: The encoding of the files. By default it is detected.
        html: The path of a report to write.
        normaliser: "spoken" compares the words that a reader would say, "whisper" uses Whisper's own normaliser, and
            "none" counts case and punctuation too.
        terms: Terms to score apart: a list of them, its file, or a model folder, whose text's rare words are taken.
        ids: Whether lines of plain text start with an id. By default that is guessed. False matches by order.
        bleu: Whether to compute BLEU too.
    """
    aligner = Aligner.named(normaliser, language)
    if html is not None:
        sources = (reference, hypothesis, against, terms)
        check_not_input(Path(html), [Path(source) for source in sources if isinstance(source, str | os.PathLike)])
    term_set = None
    if terms is not None:
        from relisten.evaluation.term_sources import load_terms  # slow to import

        term_set = load_terms(terms, aligner.normalise, language=language, encoding=encoding)
    outputs = [hypothesis] if against is None else [hypothesis, against]
    references, hypotheses = load_and_match(reference, outputs, encoding=encoding, ids=ids)
    systems = [_align_system(references, one, aligner, terms=term_set, bleu=bleu) for one in hypotheses]
    score = _score(references, hypotheses[0], systems, is_english=language == "en" and normaliser != "none")
    if html is not None:
        write_score_html(score, Path(html), term_set)
    return score


def _align_system(
    references: dict[str, Utterance], hypotheses: Hypotheses, aligner: Aligner, *, terms: TermSet | None, bleu: bool
) -> _System:
    alignments = {name: aligner.align(utterance, hypotheses.texts[name]) for name, utterance in references.items()}
    reference_texts = [utterance.text for utterance in references.values()]
    return _System(
        alignments=alignments,
        terms=None if terms is None else score_terms(alignments.values(), terms),
        bleu=corpus_bleu(reference_texts, [hypotheses.texts[name] for name in references]) if bleu else None,
    )


def _score(
    references: dict[str, Utterance], hypotheses: Hypotheses, systems: list[_System], *, is_english: bool
) -> Score:
    """Make the score of the first system. A second one is compared with it."""
    own, *others = systems
    all_pairs = [pair for pairs in own.alignments.values() for pair in pairs]
    totals = Errors.of(all_pairs)
    units = errors_to_resample(own.alignments)
    words = [_words_of(pairs) for pairs in own.alignments.values()]
    return Score(
        substitutions=totals.substitutions,
        deletions=totals.deletions,
        insertions=totals.insertions,
        reference_words=totals.reference_words,
        interval=bootstrap_interval([unit.errors for unit in units], [unit.reference_words for unit in units]),
        syllable_error_rate=_syllable_error_rate(words, is_english=is_english),
        character_error_rate=error_rate((" ".join(reference), " ".join(hypothesis)) for reference, hypothesis in words),
        speakers=_errors_by_speaker(own.alignments, references),
        utterances={name: Errors.of(pairs) for name, pairs in own.alignments.items()},
        alignments=own.alignments,
        confusions=_count_confusions(all_pairs),
        missing=hypotheses.missing,
        extra=hypotheses.extra,
        against=_compare(own, others[0]) if others else None,
        terms=own.terms,
        bleu=own.bleu,
    )


def _words_of(pairs: list[Pair]) -> tuple[list[str], list[str]]:
    """Return the reference words and the hypothesis words of an alignment."""
    return [word for word, _ in pairs if word is not None], [word for _, word in pairs if word is not None]


def _syllable_error_rate(words: list[tuple[list[str], list[str]]], *, is_english: bool) -> float:
    split_word = english_syllables(read_dictionary(stock.DICTIONARY)) if is_english else written_syllables

    def syllables(side: list[str]) -> list[str]:
        return [syllable for word in side for syllable in split_word(word)]

    return error_rate((syllables(reference), syllables(hypothesis)) for reference, hypothesis in words)


def _errors_by_speaker(alignments: dict[str, list[Pair]], references: dict[str, Utterance]) -> dict[str, Errors]:
    pairs_by_speaker: dict[str, list[Pair]] = defaultdict(list)
    for name, pairs in alignments.items():
        pairs_by_speaker[references[name].speaker] += pairs
    return {speaker: Errors.of(pairs) for speaker, pairs in pairs_by_speaker.items()}


def _count_confusions(pairs: list[Pair]) -> list[tuple[str | None, str | None, int]]:
    counts = Counter((reference, hypothesis) for reference, hypothesis in pairs if reference != hypothesis)
    return [(reference, hypothesis, count) for (reference, hypothesis), count in counts.most_common()]


def _compare(own: _System, other: _System) -> Comparison:
    """Compare two systems' errors in each utterance or passage.

    Where a reference has several readings, the two may differ in its length. The difference is per word of the first's.
    """
    own_units = errors_to_resample(own.alignments)
    other_units = errors_to_resample(other.alignments, cut_like=own.alignments)
    differences = [ours.errors - theirs.errors for ours, theirs in zip(own_units, other_units, strict=True)]
    lengths = [unit.reference_words for unit in own_units]
    return Comparison(
        wer=Errors.of(pair for pairs in other.alignments.values() for pair in pairs).wer,
        difference=sum(differences) / max(sum(lengths), 1),
        interval=bootstrap_interval(differences, lengths),
        p_value=paired_p_value(differences),
        terms=other.terms,
        bleu=other.bleu,
    )
