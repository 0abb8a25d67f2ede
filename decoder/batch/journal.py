"""What has been decided of one recording, piece by piece. docs/formats.md describes it."""

from dataclasses import astuple
from pathlib import Path
from typing import Any

from relisten.decoder.batch.records import append_record, read_records
from relisten.decoder.output.transcript import Decision, Hypothesis, Slot, Word


class Journal:
    """Pieces are known by their first sample and their length. With no `path`, nothing is kept.

    Decoding is repeatable, so it does no harm if a worker that outlived its run writes a piece again.
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._decisions: dict[tuple[int, int], Decision] = {}
        self._lengths: list[int] | None = None
        for record in read_records(path) if path else ():
            try:
                if "lengths" in record:
                    self._lengths = list(map(int, record["lengths"]))
                else:
                    self._decisions[record["start"], record["length"]] = _decision(record)
            except (KeyError, TypeError, ValueError):
                continue  # it will be decoded again

    def find(self, start: int, length: int) -> Decision | None:
        return self._decisions.get((start, length))

    def add(self, start: int, length: int, decision: Decision) -> None:
        if self._path:
            readings = [(one.score, list(map(astuple, one.words))) for one in decision.hypotheses]
            network = list(map(astuple, decision.network))
            new_voice = decision.new_voice
            append_record(
                self._path, start=start, length=length, readings=readings, network=network, new_voice=new_voice
            )

    def finish(self, lengths: list[int]) -> None:
        if self._path and lengths != self._lengths:
            append_record(self._path, lengths=lengths)

    def whole(self) -> list[tuple[int, Decision]] | None:
        """Each piece's length and decision, if the recording was finished."""
        pieces = []
        start = 0
        for length in self._lengths or ():
            if not (decision := self.find(start, length)):
                return None
            pieces.append((length, decision))
            start += length
        return None if self._lengths is None else pieces


def _decision(record: dict[str, Any]) -> Decision:
    hypotheses = [Hypothesis(tuple(Word(*word) for word in words), score) for score, words in record["readings"]]
    network = tuple(Slot(start, end, tuple(map(tuple, rivals))) for start, end, rivals in record["network"])
    return Decision(hypotheses, network, record["new_voice"])
