"""The public `Recogniser`: recordings or live audio in, words out."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.audio import Chunk, chunk_blocks, file_blocks
from relisten.acoustic.audio_files import Block
from relisten.acoustic.channels import ChannelChoice, check_channel
from relisten.common.text import PathLike
from relisten.decoder.channels.pipelines import AudioSource, ChannelPipelines
from relisten.decoder.grammar.reading import GrammarSource
from relisten.decoder.grammar.spec import find_engine_or_commands
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.transcript import Line, Transcript
from relisten.decoder.pipeline import Pipeline
from relisten.lexicon.terms.term_lists import Term, TermSource

# What a message calls audio that has no file.
_SAMPLES_NAME = "samples"


class Recogniser:
    """Loads a model once and transcribes any number of recordings.

    An instance is not safe to share between threads.

    Args:
        model: A folder from `build`. Without one, the engine works by itself.
        preset: "fast", "balanced" or "accurate".
        rescore: Whether pass 2 applies a language model.
        lm: Another language model for pass 2.
        hotwords: Terms to favour: a file, a list, or a mapping from each term to its weight or its pronunciation.
            Each method also takes hotwords, which replace these for that call.
        boost: Scales what the hotwords gain.
        adapt: Whether PocketSphinx's acoustic model follows the speaker through a long recording.
        engine: "sphinx", a name such as "whisper-base", a Hugging Face id or a folder. By default the engine that
            the model was built for, or else PocketSphinx with its bundled English models.
        language: The code of the spoken language. By default the model's, or else "en".
        threads: The most threads that a neural engine runs on. By default one for each core, up to three.
        grammar: The only commands to recognise: a JSGF file, a file with a phrase on each line, or a list of phrases.
            Any other sound then gives no words.
        min_confidence: The confidence, from 0 to 1, that a command needs. By default the engine's own threshold.
    """

    def __init__(
        self,
        model: PathLike | None = None,
        *,
        preset: str = "balanced",
        rescore: bool = True,
        lm: PathLike | None = None,
        hotwords: TermSource | None = None,
        boost: float = 1.0,
        adapt: bool = True,
        engine: PathLike | None = None,
        language: str | None = None,
        threads: int | None = None,
        grammar: GrammarSource | None = None,
        min_confidence: float | None = None,
    ) -> None:
        options = RecognitionOptions(
            engine=engine, threads=threads, preset=preset, rescore=rescore, boost=boost, adapt=adapt
        )
        options = options.with_inputs(model=model, lm=lm, hotwords=hotwords, language=language)
        spec = find_engine_or_commands(options.with_grammar(grammar, min_confidence))
        self._options = spec.options
        self._pipeline = Pipeline(spec)
        self._channels = ChannelPipelines(self._pipeline, may_continue=True)

    def transcribe(
        self,
        audio: PathLike,
        *,
        alternatives: int = 0,
        continuous: bool = False,
        hotwords: TermSource | None = None,
        channel: ChannelChoice = None,
    ) -> Transcript:
        """Transcribe an audio or video file, with up to `alternatives` further n-best hypotheses.

        A `continuous` recording carries on from the one before. Any other is decoded as if it were the first.
        `channel` is a number from 1, or "each" to hear them all apart and merge them. By default they are averaged.
        """
        check_channel(channel)
        self._pipeline.set_hotwords(self._hotwords_for_call(hotwords))
        source = AudioSource(str(Path(audio)), lambda: file_blocks(Path(audio)))
        return self._channels.transcribe(source, channel, alternatives=alternatives, continuous=continuous)

    def transcribe_samples(
        self,
        samples: NDArray[np.number],
        rate: int,
        *,
        alternatives: int = 0,
        continuous: bool = False,
        hotwords: TermSource | None = None,
        channel: ChannelChoice = None,
    ) -> Transcript:
        """Transcribe frames, or frames x channels, of int16, int32, or floats between -1 and 1."""
        check_channel(channel)
        self._pipeline.set_hotwords(self._hotwords_for_call(hotwords))
        source = AudioSource(_SAMPLES_NAME, lambda: chunk_blocks([np.asarray(samples)], rate))
        return self._channels.transcribe(source, channel, alternatives=alternatives, continuous=continuous)

    def stream(
        self,
        chunks: Iterable[Chunk],
        rate: int,
        *,
        channels: int = 1,
        hotwords: TermSource | None = None,
        channel: ChannelChoice = None,
    ) -> Iterator[Line]:
        """Recognise audio as it comes: partial lines during speech, and a final one at each pause and at the end.

        A chunk of any size is an array as for `transcribe_samples`, or bytes of 16-bit PCM with so many `channels`.
        `channel` chooses among those as for `transcribe`. Any other use of the recogniser ends the stream.
        """
        check_channel(channel)
        blocks = chunk_blocks(chunks, rate, channels)
        self._pipeline.prepare_stream()
        return self._stream_lines(blocks, self._hotwords_for_call(hotwords), channel)

    def _stream_lines(
        self, blocks: Iterable[Block], hotwords: tuple[Term, ...], channel: ChannelChoice
    ) -> Iterator[Line]:
        """A stream starts when it is first iterated, and another call may have changed the hotwords by then."""
        self._pipeline.set_hotwords(hotwords)
        yield from self._channels.stream(blocks, _SAMPLES_NAME, channel)

    def _hotwords_for_call(self, source: TermSource | None) -> tuple[Term, ...]:
        if source is None:
            return self._options.hotwords
        return self._options.with_hotwords(source, self._options.boost).hotwords
