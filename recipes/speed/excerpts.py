"""Cutting the test speech down to a given length, or repeating it up to one."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import soundfile

from relisten.acoustic.audio import read_audio
from relisten.acoustic.neural.whisper.features import SAMPLE_RATE
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.recipes.harness.resuming import run_once


@dataclass(frozen=True)
class Excerpts:
    """Makes audio of given lengths from the `speech`. New files go under `folder`."""

    speech: SpeechCorpus
    folder: Path

    def whole_recordings(self, most_s: float | None) -> SpeechCorpus:
        """Evenly spaced recordings that last about `most_s` in all, and at least one. With None, all of them."""
        if most_s is None or most_s >= self.speech.seconds:
            return self.speech
        names = list(self.speech.audio)
        count = max(1, int(len(names) * most_s / self.speech.seconds))
        chosen = [names[number * len(names) // count] for number in range(count)]
        audio = {name: self.speech.audio[name] for name in chosen}
        texts = {name: self.speech.texts[name] for name in chosen}
        return SpeechCorpus(audio=audio, texts=texts, seconds=_length_s(audio.values()))

    def up_to(self, most_s: float | None) -> SpeechCorpus:
        """Whole recordings, unless they are too long. Then it is the start of the first, which has no reference."""
        whole = self.whole_recordings(most_s)
        return whole if most_s is None or whole.seconds <= most_s else self.one_file(most_s)

    def first_recording(self, most_s: float | None) -> SpeechCorpus:
        """The first recording, cut short if need be."""
        first = self.whole_recordings(0)
        return first if most_s is None or first.seconds <= most_s else self.one_file(most_s)

    def one_file(self, length_s: float) -> SpeechCorpus:
        """The recordings end to end, over and over, for exactly `length_s`. It has no reference."""
        path = self.folder / f"{length_s:g}s" / "speech.flac"

        def write() -> None:
            path.parent.mkdir(parents=True, exist_ok=True)
            samples_left = round(length_s * SAMPLE_RATE)
            blocks = (block for file in cycle(self.speech.audio.values()) for block in read_audio(file, SAMPLE_RATE))
            with soundfile.SoundFile(path, "w", SAMPLE_RATE, channels=1, subtype="PCM_16") as sound:
                while samples_left:
                    samples = next(blocks)[:samples_left]
                    sound.write(samples.clip(-1, 1))
                    samples_left -= len(samples)

        run_once(path.parent, describe_audio(self.speech), write)
        return SpeechCorpus(audio={"speech": path}, texts={}, seconds=length_s)


def describe_audio(speech: SpeechCorpus) -> object:
    """What changes when a corpus's audio does, as the input of a resumable step."""
    return [speech.seconds, {name: file.stat().st_size for name, file in speech.audio.items()}]


def _length_s(files: Iterable[Path]) -> float:
    return sum(len(block) for file in files for block in read_audio(file, SAMPLE_RATE)) / SAMPLE_RATE
