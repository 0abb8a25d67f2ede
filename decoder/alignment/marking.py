"""Makes the transcript from a script's placed words, and marks the passages that only the text or the speech has."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from relisten.decoder.alignment.script import ScriptWord
from relisten.decoder.alignment.speech_activity import Span, SpeechActivity
from relisten.decoder.output.aligned_transcript import AlignedTranscript, Passage
from relisten.decoder.output.transcript import Slot, Word

# Less speech than this between two words is not marked. It is mostly a breath or a hesitation.
_SHORTEST_UNSCRIPTED_S = 0.8
# A shorter run of speech does not count. The VAD gives one where it starts before a word, or ends after it.
_SHORTEST_RUN_S = 0.3


def marked_transcript(
    script: Sequence[ScriptWord], spans: Sequence[Span | None], confidences: Sequence[float], activity: SpeechActivity
) -> AlignedTranscript:
    """Return the transcript of the words that have a span. The others make its unspoken passages."""
    words: list[Word] = []
    unspoken = []
    line_starts = []
    for is_spoken, run in groupby(zip(script, spans, confidences, strict=True), key=lambda row: row[1] is not None):
        if not is_spoken:
            due_s = words[-1].end if words else 0.0
            unspoken.append(Passage(due_s, due_s, " ".join(word.text for word, _, _ in run), len(words)))
            continue
        for position, (word, span, confidence) in enumerate(run):
            assert span
            if words and (word.starts_line or position == 0):
                line_starts.append(len(words))
            words.append(Word(word.text, round(span[0], 3), round(span[1], 3), confidence))
    return AlignedTranscript(
        words=tuple(words),
        duration=activity.duration_s,
        network=tuple(map(_as_slot, words)),
        unspoken=tuple(unspoken),
        unscripted=tuple(_unscripted_passages(words, activity)),
        line_starts=tuple(line_starts),
    )


def _unscripted_passages(words: Sequence[Word], activity: SpeechActivity) -> Iterator[Passage]:
    gap_starts_s = [0.0, *(word.end for word in words)]
    gap_ends_s = [*(word.start for word in words), activity.duration_s]
    for index, (start_s, end_s) in enumerate(zip(gap_starts_s, gap_ends_s, strict=True)):
        if end_s - start_s < _SHORTEST_UNSCRIPTED_S:
            continue
        runs = [(start, end) for start, end in activity.spans(start_s, end_s) if end - start >= _SHORTEST_RUN_S]
        if sum(end - start for start, end in runs) >= _SHORTEST_UNSCRIPTED_S:
            yield Passage(round(runs[0][0], 3), round(runs[-1][1], 3), "", index)


def _as_slot(word: Word) -> Slot:
    """Return a word as a bin of a confusion network, in which it competes only with no word at all."""
    rivals = [(word.text, word.confidence), ("", round(1 - word.confidence, 3))]
    return Slot(word.start, word.end, tuple(sorted(rivals, key=lambda rival: -rival[1])))
