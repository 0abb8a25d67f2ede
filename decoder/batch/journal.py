"""A recording's journal: its decisions, segment by segment, from which a batch resumes. See docs/formats.md."""

from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from relisten.decoder.batch.records import append_record, read_records
from relisten.decoder.output.joining import DecodedSegment, join_recording
from relisten.decoder.output.transcript import Decision, Hypothesis, Slot, Transcript, Word


class _Layout(NamedTuple):
    """Where the segments of a finished recording lie, and how long the whole is, all in samples."""

    starts: list[int]
    lengths: list[int]
    total: int

    @classmethod
    def without_gaps(cls, lengths: list[int]) -> "_Layout":
        *starts, total = accumulate(lengths, initial=0)
        return cls(starts, lengths, total)


class Journal:
    """Reads and extends one journal file. With no `path`, nothing is kept.

    A segment is known by its first sample and its length. Decoding is repeatable, so it does no harm if a worker that
    outlived its run writes a segment again.
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._decisions: dict[tuple[int, int], Decision] = {}
        self._layout: _Layout | None = None
        for record in read_records(path) if path else ():
            try:
                if "lengths" in record:
                    self._layout = _read_layout(record)
                else:
                    self._decisions[record["start"], record["length"]] = _read_decision(record)
            except (KeyError, TypeError, ValueError):
                continue  # it will be decoded again

    def find(self, start: int, length: int) -> Decision | None:
        """The decision that an earlier run stored for a segment, if there is one."""
        return self._decisions.get((start, length))

    def add(self, start: int, length: int, decision: Decision) -> None:
        """Store the decision for a segment."""
        if not self._path:
            return
        readings = [
            [hypothesis.score, [[word.text, word.start, word.end, word.confidence] for word in hypothesis.words]]
            for hypothesis in decision.hypotheses
        ]
        network = [[slot.start, slot.end, slot.rivals] for slot in decision.network]
        append_record(
            self._path, start=start, length=length, readings=readings, network=network, new_voice=decision.new_voice
        )

    def finish(self, segments: Sequence[DecodedSegment], total_length: int) -> None:
        """Mark the recording as finished. The segments' starts are stored only if their lengths do not imply them."""
        lengths = [segment.length for segment in segments]
        layout = _Layout([segment.start for segment in segments], lengths, total_length)
        if not self._path or layout == self._layout:
            return
        if layout == _Layout.without_gaps(lengths):
            append_record(self._path, lengths=lengths)
        else:
            append_record(self._path, lengths=lengths, starts=layout.starts, total=layout.total)

    def transcript(self, *, sample_rate: int, alternatives: int) -> Transcript | None:
        """The recording's transcript, if an earlier run finished it."""
        if self._layout is None:
            return None
        segments = []
        for start, length in zip(self._layout.starts, self._layout.lengths, strict=True):
            decision = self.find(start, length)
            if not decision:
                return None
            segments.append(DecodedSegment(start, length, decision))
        return join_recording(segments, length=self._layout.total, sample_rate=sample_rate, alternatives=alternatives)


def _read_layout(record: dict[str, Any]) -> _Layout:
    lengths = list(map(int, record["lengths"]))
    if "starts" not in record:
        return _Layout.without_gaps(lengths)
    starts = [int(start) for start, _ in zip(record["starts"], lengths, strict=True)]
    return _Layout(starts, lengths, int(record["total"]))


def _read_decision(record: dict[str, Any]) -> Decision:
    hypotheses = [Hypothesis(tuple(Word(*word) for word in words), score) for score, words in record["readings"]]
    network = tuple(Slot(start, end, tuple(map(tuple, rivals))) for start, end, rivals in record["network"])
    return Decision(hypotheses, network, record["new_voice"])
