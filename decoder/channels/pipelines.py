"""Takes the chosen channels of a recording or a stream through pipelines."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

from relisten.acoustic.audio import Samples, mix_and_resample
from relisten.acoustic.audio_files import Block
from relisten.acoustic.channels import EACH, ChannelChoice, only_channel, warn_if_channels_differ
from relisten.acoustic.crosstalk import without_crosstalk
from relisten.common.errors import InputError
from relisten.common.progress import without_repeats
from relisten.decoder.batch.channel_journals import ChannelJournals
from relisten.decoder.batch.journal import Journal
from relisten.decoder.channels.lock_step import in_lock_step
from relisten.decoder.channels.merging import merge_channels, on_channel
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.output.transcript import Line, Transcript
from relisten.decoder.pipeline import Pipeline, UseCount

_MOST_SEPARATE_CHANNELS = 16


@dataclass(frozen=True)
class AudioSource:
    """A recording's `name` for messages, and a function that reads its blocks from the start."""

    name: str
    blocks: Callable[[], Iterator[Block]]


class ChannelPipelines:
    """A `first` pipeline, and more when each channel needs a context of its own that outlasts a recording.

    Unless a later recording `may_continue` an earlier one, the first serves the channels of a file one by one.
    """

    def __init__(self, first: Pipeline, *, may_continue: bool) -> None:
        self._spec = first.spec
        self._may_continue = may_continue
        self.first = first
        self._others: dict[int, Pipeline] = {}
        # The channels that have been heard since the last recording that did not continue another.
        self._with_context: set[int] = set()
        self._uses = UseCount()

    def transcribe(
        self,
        audio: AudioSource,
        channel: ChannelChoice,
        *,
        alternatives: int,
        continuous: bool,
        journal: Path | None = None,
        on_progress: Callable[[float], None] | None = None,
        on_lattice: Callable[[Lattice, float], None] | None = None,
    ) -> Transcript:
        """Transcribe the chosen channels. The other arguments are as for `Pipeline.transcribe`."""
        self._begin(continuous=continuous)
        run = partial(Pipeline.transcribe, alternatives=alternatives, on_progress=on_progress, on_lattice=on_lattice)
        if channel is None:
            return run(
                self.first, self._averaged(audio.blocks(), audio.name), continuous=continuous, journal=Journal(journal)
            )
        journals = ChannelJournals(journal)
        transcripts = {}
        with without_repeats():  # the file is read once for each channel
            numbers = _peek_channels(audio.blocks(), audio.name)[0] if channel == EACH else [int(channel)]
            for number in numbers:
                has_own_pipeline = channel == EACH and number > 1 and self._may_continue
                transcripts[number] = run(
                    self._pipeline_of(number) if has_own_pipeline else self.first,
                    self._one_channel(audio.blocks(), audio.name, number, channel),
                    continuous=continuous and (not has_own_pipeline or number in self._with_context),
                    journal=journals.of(number),
                )
                if has_own_pipeline:
                    self._with_context.add(number)
        journals.finish(numbers)
        return merge_channels(transcripts, alternatives)

    def stream(self, blocks: Iterable[Block], name: str, channel: ChannelChoice) -> Iterator[Line]:
        """Recognise the chosen channels of live audio. With several, their lines come as they are ready."""
        self._begin(continuous=False)
        if channel is None:
            return self.first.stream(self._averaged(blocks, name))

        def lines_of(pipeline: Pipeline, number: int, own_blocks: Iterable[Block]) -> Iterator[Line]:
            lines = pipeline.stream(self._one_channel(own_blocks, name, number, channel))
            return (on_channel(line, number) for line in lines)

        if channel != EACH:
            return lines_of(self.first, int(channel), blocks)
        numbers, blocks = _peek_channels(blocks, name)
        streams = [partial(lines_of, self.first, 1)]
        for number in numbers[1:]:
            self._pipeline_of(number).prepare_stream()
            streams.append(partial(lines_of, self._pipeline_of(number), number))
        return self._uses.until_next_use(in_lock_step(streams, blocks))

    def _begin(self, *, continuous: bool) -> None:
        self._uses.add()
        if not continuous:
            self._with_context.clear()

    def _pipeline_of(self, number: int) -> Pipeline:
        """The pipeline of a channel after the first, with the first one's hotwords."""
        if number not in self._others:
            self._others[number] = Pipeline(self._spec)
        self._others[number].set_hotwords(self.first.engine.options.hotwords)
        return self._others[number]

    def _averaged(self, blocks: Iterable[Block], name: str) -> Iterator[Samples]:
        return mix_and_resample(warn_if_channels_differ(blocks, name), self._spec.sample_rate, name)

    def _one_channel(self, blocks: Iterable[Block], name: str, number: int, choice: ChannelChoice) -> Iterator[Samples]:
        """A channel that is asked for by its number keeps its crosstalk, as no other channel will give those words."""
        if choice == EACH:
            blocks = without_crosstalk(blocks, number)
        return mix_and_resample(only_channel(blocks, number, name), self._spec.sample_rate, name)


def _peek_channels(blocks: Iterable[Block], name: str) -> tuple[list[int], Iterator[Block]]:
    """Return the numbers of the first block's channels, and all the blocks."""
    blocks = iter(blocks)
    first = next(blocks, None)
    if first is None:
        return [1], blocks
    count = first.frames.shape[1]
    if count > _MOST_SEPARATE_CHANNELS:
        raise InputError(f"{name}: has {count} channels, over the limit of {_MOST_SEPARATE_CHANNELS}; give --channel N")
    return list(range(1, count + 1)), chain([first], blocks)
