"""The seam between the pipeline and a speech recogniser: what an engine must do, and what it may.

An engine is two classes. Its `EngineSpec` is cheap to make and says what the engine is, so that a batch can be checked
and resumed without loading anything. Its `Engine` holds the loaded models and turns segments of audio into lattices.
`registry.py` lists the specs. This module imports no numba, as the parent process of a batch needs none.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from relisten.acoustic.audio import Samples
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import WeightGrid, Weights, as_rescoring_weights
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.transcript import Decision, Line, Word, shift_times
from relisten.lm.interface import LanguageModel

if TYPE_CHECKING:
    from relisten.decoder.grammar.scorer import CommandScorer
    from relisten.decoder.lattice.graph import Lattice


@dataclass(frozen=True)
class Segment:
    """A stretch of a recording that is decoded in one go. `start` is the index of its first sample in the recording."""

    start: int
    samples: Samples


class Decider(Protocol):
    """Pass 2 as an engine sees it, with the language model and the weights already chosen."""

    def decide(self, lattice: "Lattice", count: int = 1) -> Decision:
        """Rescore a lattice and return its `count` best hypotheses. This changes no state, so it may be repeated."""

    def remember(self, words: Sequence[Word]) -> None:
        """Add a final line to the topic history. Only `Engine.stream` calls this; for files the pipeline does."""

    def warm_up(self) -> None:
        """Load or compile the kernels now, so that the first live line does not wait for them."""


class EngineSpec(ABC):
    """What is known of an engine, under given options, before it is loaded."""

    # The rate, in Hz, of the mono samples that the engine is given.
    sample_rate = 16_000
    # The weights that `tune` tries. With None it searches around the current ones.
    tuning_grid: WeightGrid | None = None
    # Whether it has `load_command_scorer`, which `--grammar` needs.
    takes_grammar = False

    def __init__(self, options: RecognitionOptions) -> None:
        self.options = options

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """A name for the engine and its network that changes whenever its scores would. It holds no path."""

    @property
    @abstractmethod
    def traits(self) -> LatticeTraits:
        """How pass 2 is to treat the engine's lattices."""

    @abstractmethod
    def load(self) -> "Engine":
        """Load the engine. Import its heavy modules here, not at the top of the spec's file."""

    def load_command_scorer(self) -> "CommandScorer":
        """Load just the acoustic model, to search for a grammar's commands with it."""
        raise NotImplementedError

    @property
    def gives_alternatives(self) -> bool:
        """Whether pass 2 will run, as the n-best hypotheses and the confusion network come from it."""
        return True

    @property
    def weights(self) -> Weights:
        """The weights for pass 2: those that `tune` stored for this engine, or else the traits' defaults."""
        tuned = self.options.model.tuned_weights if self.options.model else {}
        return tuned.get(self.fingerprint, self.traits.weights)

    def with_weights(self, folder: ModelFolder, weights: Weights) -> ModelFolder:
        """Return `folder` with `weights` as the ones that are tuned for this engine."""
        return replace(folder, tuned_weights={**folder.tuned_weights, self.fingerprint: as_rescoring_weights(weights)})

    def resume_settings(self) -> list[object]:
        """JSON values for a batch's resume key: what bears on a transcript, beyond the shared options."""
        return [self.fingerprint]

    def resume_files(self) -> list[Path]:
        """The files of the model folder that pass 1 reads. A batch starts afresh if their content changes."""
        return []


class Engine(ABC):
    """A loaded first pass. It decodes the segments of a recording in order, and may carry context between them.

    The times in its lattices and words are seconds from the start of the segment.
    """

    def __init__(self, spec: EngineSpec) -> None:
        self.options = spec.options
        self.sample_rate = spec.sample_rate

    @abstractmethod
    def segments(self, blocks: Iterable[Samples]) -> Iterator[Segment]:
        """Cut a recording into segments, in order. There may be gaps between them, or no segment at all.

        The cuts must depend only on the audio, not on the size of the blocks, or a batch could not resume.
        """

    @abstractmethod
    def decode(self, segment: Segment, second_pass: Decider, count: int) -> Decision:
        """Return the `count` best hypotheses for one segment, and take it into the context for the next.

        The simplest engine makes a lattice and returns `second_pass.decide(lattice, count)`.
        """

    @abstractmethod
    def latest_lattice(self) -> "Lattice | None":
        """The lattice behind the last `decode`, for `tune` and `--lattices`. None if there was none."""

    @abstractmethod
    def forget(self) -> None:
        """Drop the context, because a new recording begins."""

    @abstractmethod
    def replay(self, segment: Segment, decision: Decision) -> None:
        """Come to the context in which `decode` left off when it gave `decision`, with no search.

        A resumed batch calls this for each segment that its journal already holds.
        """

    def work_ahead(self, segments: Iterable[Segment], is_wanted: Callable[[Segment], bool]) -> Iterator[Segment]:
        """Pass a recording's segments on, in order. `decode` will be called for those that are wanted.

        An engine whose segments are independent may meanwhile do pass 1 of the next few, on other threads.
        """
        return iter(segments)

    def set_hotwords(self, options: RecognitionOptions) -> None:
        """Take `options`, which differ from the current ones in `hotwords` and `boost` only.

        The pipeline then asks again for `lm_source`, `wrap_lm` and `word_splitter`.
        """
        self.options = options

    def lm_source(self) -> Path | None:
        """The file or folder of the language model for pass 2. With None, a lattice's own scores decide."""
        return self.options.lm_source

    def check_lm(self, model: LanguageModel) -> None:
        """Raise `InputError` if `model`, opened from `lm_source`, cannot score this engine's words."""
        return

    def wrap_lm(self, model: LanguageModel) -> LanguageModel:
        """Return the language model that pass 2 searches with, given the one from `lm_source`."""
        return model

    def word_splitter(self) -> Callable[[str], Sequence[str]] | None:
        """A function from a lattice word to the words that are printed for it, or None if each stays whole."""
        return None

    def prepare_stream(self, second_pass: Decider) -> None:
        """Load or compile what `stream` needs, before the user is asked to speak. This changes no context."""
        return

    def stream(self, blocks: Iterable[Samples], second_pass: Decider) -> Iterator[Line]:
        """Recognise live audio, with times from the start of the stream.

        By default each segment gives one final line. An engine that can show partial lines overrides this.
        """
        for segment in self.segments(blocks):
            words = self.decode(segment, second_pass, 1).words
            second_pass.remember(words)
            if words:
                start_s = segment.start / self.sample_rate
                end_s = start_s + len(segment.samples) / self.sample_rate
                yield Line(shift_times(words, start_s), final=True, start=round(start_s, 3), end=round(end_s, 3))

    def write_lattices(self, lattices: Sequence["Lattice"], weights: Weights, path: Path) -> None:
        """Write a recording's lattices as one gzipped SLF file, which `rescore` can read."""
        from relisten.decoder.lattice.formats.saving import write_weighted_lattices

        write_weighted_lattices(lattices, weights, path)
