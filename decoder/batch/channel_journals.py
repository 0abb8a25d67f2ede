"""The journals of a recording whose channels are heard apart. See docs/batches.md."""

from collections.abc import Sequence
from pathlib import Path

from relisten.decoder.batch.journal import Journal
from relisten.decoder.batch.records import append_record, read_records
from relisten.decoder.channels.merging import merge_channels
from relisten.decoder.output.transcript import Transcript


class ChannelJournals:
    """A journal for each channel, beside the file `path`, which lists the channels once all are done.

    With no `path`, nothing is kept.
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path

    def of(self, number: int) -> Journal:
        """The journal of one channel."""
        return Journal(self._path.with_suffix(f".{number}.jsonl") if self._path else None)

    def finish(self, numbers: Sequence[int]) -> None:
        """Mark the recording as finished, with these channels."""
        if self._path and self._finished_channels() != list(numbers):
            append_record(self._path, channels=numbers)

    def transcript(self, *, sample_rate: int, alternatives: int) -> Transcript | None:
        """The merged transcript, if an earlier run finished every channel."""
        transcripts = {}
        for number in self._finished_channels():
            transcript = self.of(number).transcript(sample_rate=sample_rate, alternatives=alternatives)
            if transcript is None:
                return None
            transcripts[number] = transcript
        return merge_channels(transcripts, alternatives) if transcripts else None

    def _finished_channels(self) -> list[int]:
        for record in read_records(self._path) if self._path else ():
            numbers = record.get("channels")
            if isinstance(numbers, list) and all(isinstance(number, int) for number in numbers):
                return numbers
        return []
