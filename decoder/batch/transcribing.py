"""Transcribe a batch's files in this process."""

from dataclasses import replace
from functools import cached_property

from relisten.acoustic.audio import read_audio, stated_seconds
from relisten.acoustic.segmenting import cut_at_pauses
from relisten.acoustic.sphinx import stock
from relisten.common.errors import InputError
from relisten.decoder.batch.journal import Journal
from relisten.decoder.batch.tasks import Job, Progress, SetupError, Task
from relisten.decoder.lattice.formats.slf import write_first_pass
from relisten.decoder.output.joining import join_segments
from relisten.decoder.output.transcript import Decision, Transcript
from relisten.decoder.pipeline import Passes


class InProcess:
    """The model is loaded when the first file needs it."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def transcribe(self, task: Task, progress: Progress) -> Transcript:
        passes = self._passes
        journal = Journal(task.journal)
        done = 0
        seconds = None
        pieces: list[tuple[int, Decision]] = []
        saved = self._job.lattices.get(task.file)
        lattices = []
        if not task.follows:
            passes.forget()
        for piece in cut_at_pauses(read_audio(task.file, stock.SAMPLE_RATE), stock.SAMPLE_RATE):
            if pieces:
                seconds = stated_seconds(task.file) if len(pieces) == 1 else seconds
                progress(task.file, done / stock.SAMPLE_RATE, seconds)
            if not saved and (decision := journal.find(done, len(piece))):
                passes.replay(piece, decision)
            else:
                journal.add(done, len(piece), decision := passes.decode(piece, 1 + self._job.alternatives))
            if saved and (lattice := passes.lattice()):
                lattices.append(replace(lattice, times=lattice.times + done / stock.SAMPLE_RATE))
            pieces.append((len(piece), decision))
            done += len(piece)
        journal.finish([length for length, _ in pieces])
        if saved:
            write_first_pass(lattices, saved)
        return join_segments(pieces, self._job.alternatives)

    @cached_property
    def _passes(self) -> Passes:
        try:
            return Passes(self._job.configuration)
        except InputError as error:
            raise SetupError(str(error)) from None
