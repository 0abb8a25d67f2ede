"""Transcribes a batch's files in this process, through the pipeline."""

from dataclasses import replace
from functools import cache, cached_property

from relisten.acoustic.audio import file_blocks
from relisten.acoustic.audio_files import stated_seconds
from relisten.common.errors import InputError
from relisten.decoder.batch.tasks import Job, OnProgress, SetupError, Task
from relisten.decoder.channels.pipelines import AudioSource, ChannelPipelines
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.output.transcript import Transcript
from relisten.decoder.pipeline import Pipeline


class InProcessTranscriber:
    """A `Transcriber` with pipelines of its own, which are loaded when the first file needs them."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def transcribe(self, task: Task, on_progress: OnProgress) -> Transcript:
        """Transcribe a file, resuming from its journal, and write its lattices if they are wanted."""
        pipelines = self._pipelines
        lattice_file = self._job.lattice_files.get(task.file)
        lattices: list[Lattice] = []
        duration_s = cache(lambda: stated_seconds(task.file))

        def keep_lattice(lattice: Lattice, start_s: float) -> None:
            lattices.append(replace(lattice, times=lattice.times + start_s))

        transcript = pipelines.transcribe(
            AudioSource(str(task.file), lambda: file_blocks(task.file)),
            self._job.channel,
            alternatives=self._job.alternatives,
            continuous=task.continuous,
            journal=task.journal,
            on_progress=lambda done_s: on_progress(task.file, done_s, duration_s()),
            on_lattice=keep_lattice if lattice_file else None,
        )
        if lattice_file:
            pipelines.first.engine.write_lattices(lattices, self._job.spec.weights, lattice_file)
        return transcript

    @cached_property
    def _pipelines(self) -> ChannelPipelines:
        try:
            return ChannelPipelines(Pipeline(self._job.spec), may_continue=self._job.continuous)
        except InputError as error:
            raise SetupError(str(error)) from None
