"""The public `align`: word times for a known transcript."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from io import TextIOBase
from pathlib import Path

from relisten.acoustic.audio import AUDIO_ENDINGS, Samples, file_blocks, mix_and_resample, read_audio
from relisten.acoustic.channels import EACH, check_channel, warn_if_channels_differ
from relisten.acoustic.neural.segmenting import SAMPLE_RATE
from relisten.common.documents.prose import read_prose
from relisten.common.errors import InputError
from relisten.common.progress import ProgressMeters, first_few, log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.alignment.script import ScriptWord, parse_script
from relisten.decoder.alignment.script_aligner import align_script
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.output.aligned_transcript import AlignedTranscript, Passage

_MOST_WORDS = 1_000_000
_LONGEST_FILE_NAME = 255
_PASSAGES_SHOWN = 3
_WORDS_SHOWN = 5


def align(
    audio: PathLike,
    text: Paths | TextIOBase,
    model: PathLike | None = None,
    *,
    engine: PathLike | None = None,
    language: str | None = None,
    channel: int | None = None,
    threads: int | None = None,
    encoding: str | None = None,
) -> AlignedTranscript:
    """Give each word of a known transcript its times and a confidence, and keep the transcript's own spelling.

    Passages that only the text or only the speech has are marked in the result, and logged as warnings.
    `format_transcript` writes the result as subtitles or in any other format.

    Args:
        audio: An audio or video file.
        text: The transcript: documents that `build` reads, in order, or plain text in a stream such as `io.StringIO`.
        model: A folder from `build`, for its engine, its language and its pronunciations.
        engine: "sphinx", a name such as "whisper-base", a Hugging Face id or a folder. By default the model's own.
        language: The code of the spoken language. By default the model's, or else "en".
        channel: The only channel to hear, counted from 1. By default all are mixed.
        threads: The most threads that a neural engine runs on.
        encoding: The text's encoding, if it cannot be told.
    """
    check_channel(channel)
    if str(channel) == EACH:
        raise InputError("a text is aligned with one channel at a time; give its number")
    options = RecognitionOptions(engine=engine, threads=threads).with_inputs(model=model, language=language)
    spec = find_engine(options)
    script = _read_script(text, options.language, encoding)
    with closing(ProgressMeters()) as meters:
        blocks = _with_progress(_read_samples(Path(audio), channel), meters)
        transcript = align_script(spec, blocks, script, channel)
    _warn_of_differences(transcript, audio)
    return transcript


def _read_script(text: Paths | TextIOBase, language: str, encoding: str | None) -> list[ScriptWord]:
    if isinstance(text, TextIOBase):
        name = "the text"
        prose = [text.read()]
    else:
        if isinstance(text, str) and ("\n" in text or len(Path(text).name) > _LONGEST_FILE_NAME):
            raise InputError("the text is taken for a file's name; wrap a transcript in io.StringIO")
        paths = as_paths(text)
        name = first_few([str(path) for path in paths]) or "the text"
        if any(path.suffix.lower() in AUDIO_ENDINGS for path in paths):
            raise InputError(f"{name}: is audio where text is expected; name the recording first, and then its text")
        prose = [chunk for _, chunk in read_prose(paths, encoding)]
    if sum(len(chunk.split()) for chunk in prose) > _MOST_WORDS:
        raise InputError(f"{name}: is over the limit of {_MOST_WORDS:,} words; give the part that is spoken")
    script = parse_script(prose, language)
    if not any(word.spoken for word in script):
        raise InputError(f"{name}: has no words to align; give the recording's transcript, or use `transcribe`")
    return script


def _read_samples(audio: Path, channel: int | None) -> Iterator[Samples]:
    if channel:
        return read_audio(audio, SAMPLE_RATE, channel)
    blocks = warn_if_channels_differ(file_blocks(audio), str(audio), remedy="to hear only one, add --channel N")
    return mix_and_resample(blocks, SAMPLE_RATE, str(audio))


def _with_progress(blocks: Iterable[Samples], meters: ProgressMeters) -> Iterator[Samples]:
    heard_s = 0.0
    for block in blocks:
        heard_s += len(block) / SAMPLE_RATE
        meters.show("audio", f"aligning: {_clock(heard_s)} heard", heard_s, total=None)
        yield block


def _warn_of_differences(transcript: AlignedTranscript, audio: PathLike) -> None:
    if not transcript.words:
        cause = "check that they belong together, and the language" if transcript.unscripted else "it has no speech"
        log.warning("%s: none of the text was found in it; %s", audio, cause)
        return
    # A row of asterisks is not spoken either, but is no news.
    unspoken = [passage for passage in transcript.unspoken if any(map(str.isalnum, passage.text))]
    if unspoken:
        word_count = sum(len(passage.text.split()) for passage in unspoken)
        places = [f'"{_opening_of(passage)}" at {_clock(passage.start)}' for passage in unspoken]
        _warn(audio, f"text that was not spoken is left out ({word_count:,} of its words)", places)
    if transcript.unscripted:
        total_s = sum(passage.end - passage.start for passage in transcript.unscripted)
        places = [f"{_clock(passage.start)} to {_clock(math.ceil(passage.end))}" for passage in transcript.unscripted]
        _warn(audio, f"{total_s:,.0f} s of speech are not in the text", places)


def _warn(audio: PathLike, finding: str, places: Sequence[str]) -> None:
    hint = "; --format json lists them" if len(places) > _PASSAGES_SHOWN else ""
    log.warning("%s: %s: %s%s", audio, finding, first_few(places, _PASSAGES_SHOWN), hint)


def _opening_of(passage: Passage) -> str:
    words = passage.text.split()
    return " ".join(words[:_WORDS_SHOWN]) + ("..." if len(words) > _WORDS_SHOWN else "")


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02}"
