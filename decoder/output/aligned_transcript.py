"""The result of `align`: a known text with its word times, and the passages in which text and speech differ."""

from dataclasses import dataclass

from relisten.decoder.output.transcript import Transcript


@dataclass(frozen=True)
class Passage:
    """A stretch in which a text and its recording differ, with times in seconds.

    Text that was not spoken has the time at which it was due as both `start` and `end`. Speech that the text lacks
    has an empty `text`. `index` is the number of aligned words that come before the passage.
    """

    start: float
    end: float
    text: str
    index: int


@dataclass(frozen=True)
class AlignedTranscript(Transcript):
    """A transcript whose `words` are those of a known text that were spoken, as the text writes them.

    Attributes:
        unspoken: The passages of the text that the recording lacks. Their words are not among `words`.
        unscripted: The stretches of speech that the text lacks.
        line_starts: The indexes of the words that begin a line of the text, or that follow an unspoken passage.
            No subtitle runs over such a break. Lines that only wrap a paragraph do not count.
    """

    unspoken: tuple[Passage, ...] = ()
    unscripted: tuple[Passage, ...] = ()
    line_starts: tuple[int, ...] = ()
