"""`relisten.wer`, which scores a set of hypotheses against its references."""

import os
from collections import Counter, defaultdict
from pathlib import Path

from relisten.acoustic.sphinx import stock
from relisten.common.atomic import check_not_input
from relisten.common.text import PathLike
from relisten.corpora.transcript_lists import Utterance
from relisten.evaluation.alignment import Errors, Pair, align, error_rate
from relisten.evaluation.matching import Hypotheses, Transcripts, load_hypotheses, load_references
from relisten.evaluation.score import Comparison, Score
from relisten.evaluation.score_report import write_score_html
from relisten.evaluation.significance import bootstrap_interval, paired_p_value
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lexicon.syllables import english_syllables, written_syllables

__all__ = ["Comparison", "Score", "wer"]

# The normalised words of each utterance, by id.
_WordsById = dict[str, list[str]]


def wer(
    reference: Transcripts,
    hypothesis: Transcripts,
    *,
    against: Transcripts | None = None,
    language: str | None = "en",
    encoding: str | None = None,
    html: PathLike | None = None,
) -> Score:
    """Compute the word error rate of hypotheses against their references.

    A missing hypothesis counts as empty, and one without a reference is left out. The score lists both.

    Args:
        reference: A transcript list, a corpus folder, or texts by id.
        hypothesis: The recogniser's output, in any of the same forms.
        against: Another system's output, to compare with.
        language: The language whose normaliser both sides pass through. None compares the words as they are written.
        encoding: The encoding of the files. By default it is detected.
        html: The path of a report to write.
    """
    if html is not None:
        sources = (reference, hypothesis, against)
        check_not_input(Path(html), [Path(source) for source in sources if isinstance(source, str | os.PathLike)])
    references = load_references(reference, encoding)
    hypotheses = load_hypotheses(hypothesis, references, encoding)
    other_system = None if against is None else load_hypotheses(against, references, encoding)
    score = _score(references, hypotheses, other_system, language)
    if html is not None:
        write_score_html(score, Path(html))
    return score


def _score(
    references: dict[str, Utterance], hypotheses: Hypotheses, other_system: Hypotheses | None, language: str | None
) -> Score:
    reference_words = _normalise({name: utterance.text for name, utterance in references.items()}, language)
    hypothesis_words = _normalise(hypotheses.texts, language)
    alignments = {name: align(words, hypothesis_words[name]) for name, words in reference_words.items()}
    utterances = {name: Errors.of(pairs) for name, pairs in alignments.items()}
    all_pairs = [pair for pairs in alignments.values() for pair in pairs]
    totals = Errors.of(all_pairs)
    comparison = None
    if other_system is not None:
        comparison = _compare(utterances, reference_words, _normalise(other_system.texts, language))
    return Score(
        substitutions=totals.substitutions,
        deletions=totals.deletions,
        insertions=totals.insertions,
        reference_words=totals.reference_words,
        interval=bootstrap_interval(
            [utterance.errors for utterance in utterances.values()],
            [utterance.reference_words for utterance in utterances.values()],
        ),
        syllable_error_rate=_syllable_error_rate(reference_words, hypothesis_words, language),
        character_error_rate=_character_error_rate(reference_words, hypothesis_words),
        speakers=_errors_by_speaker(alignments, references),
        utterances=utterances,
        alignments=alignments,
        confusions=_count_confusions(all_pairs),
        missing=hypotheses.missing,
        extra=hypotheses.extra,
        against=comparison,
    )


def _normalise(texts: dict[str, str], language: str | None) -> _WordsById:
    return {name: spoken_words(text, language) for name, text in texts.items()}


def _syllable_error_rate(references: _WordsById, hypotheses: _WordsById, language: str | None) -> float:
    split_word = english_syllables(read_dictionary(stock.DICTIONARY)) if language == "en" else written_syllables

    def syllables(words: list[str]) -> list[str]:
        return [syllable for word in words for syllable in split_word(word)]

    return error_rate((syllables(references[name]), syllables(hypotheses[name])) for name in references)


def _character_error_rate(references: _WordsById, hypotheses: _WordsById) -> float:
    return error_rate((" ".join(references[name]), " ".join(hypotheses[name])) for name in references)


def _errors_by_speaker(alignments: dict[str, list[Pair]], references: dict[str, Utterance]) -> dict[str, Errors]:
    pairs_by_speaker: dict[str, list[Pair]] = defaultdict(list)
    for name, pairs in alignments.items():
        pairs_by_speaker[references[name].speaker] += pairs
    return {speaker: Errors.of(pairs) for speaker, pairs in pairs_by_speaker.items()}


def _count_confusions(pairs: list[Pair]) -> list[tuple[str | None, str | None, int]]:
    counts = Counter((reference, hypothesis) for reference, hypothesis in pairs if reference != hypothesis)
    return [(reference, hypothesis, count) for (reference, hypothesis), count in counts.most_common()]


def _compare(own_errors: dict[str, Errors], references: _WordsById, other_hypotheses: _WordsById) -> Comparison:
    """Compare the scored system's errors in each utterance with those of another system's hypotheses."""
    other_errors = {name: Errors.of(align(words, other_hypotheses[name])).errors for name, words in references.items()}
    differences = [own_errors[name].errors - other_errors[name] for name in references]
    lengths = [len(words) for words in references.values()]
    total_words = max(sum(lengths), 1)
    return Comparison(
        wer=sum(other_errors.values()) / total_words,
        difference=sum(differences) / total_words,
        interval=bootstrap_interval(differences, lengths),
        p_value=paired_p_value(differences),
    )
