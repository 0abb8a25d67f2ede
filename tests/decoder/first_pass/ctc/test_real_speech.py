"""wav2vec2-base-960h on synthetic speech and on music."""

import numpy as np
import pytest

from relisten.acoustic.audio import read_audio
from support.engines import WAV2VEC2, open_recogniser
from support.sailing import RATE, SAMPLES

# The part of the clip that the network hears clearly.
CLEAR = "the jib take the tiller and steer for the"


@pytest.fixture(scope="module")
def recogniser(model):
    return open_recogniser(WAV2VEC2, model)


def test_words_keep_their_times_across_a_dropped_silence(recogniser):
    samples = np.concatenate([np.pad(SAMPLES, (0, 10 * RATE - len(SAMPLES))), SAMPLES])
    transcript = recogniser.transcribe_samples(samples, RATE)
    assert transcript.text.count(CLEAR) == 2
    first, second = (word.start for word in transcript.words if word.text == "tiller")
    assert second - first == pytest.approx(10, abs=0.1)
    assert all(0 < word.confidence <= 1 for word in transcript.words)


def test_a_stream_gives_the_words(recogniser):
    lines = list(recogniser.stream(np.array_split(SAMPLES, 20), RATE))
    assert CLEAR in " ".join(line.text for line in lines if line.final)


def test_music_and_noise_give_no_words(recogniser, data):
    for file in sorted((data / "fields/no-speech/dev").iterdir()):
        assert recogniser.transcribe_samples(np.concatenate(list(read_audio(file, RATE))), RATE).text == "", file
