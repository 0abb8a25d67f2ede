"""What a batch tells the user once, however many files and workers it has."""

import numpy as np
import soundfile

import relisten
from relisten.acoustic.audio import read_audio
from relisten.common.progress import without_repeats


def write_silences(folder, rates):
    for index, rate in enumerate(rates):
        soundfile.write(folder / f"{index}.wav", np.zeros(rate // 10), rate)


def test_a_low_sample_rate_is_named_once(tmp_path, model, caplog):
    write_silences(tmp_path, [11_025, 11_025, 11_025, 8_000])
    outcomes = list(relisten.transcribe_each(tmp_path, model, jobs=2, rescore=False, adapt=False))
    assert [outcome.error for outcome in outcomes] == [None] * 4
    assert (caplog.text.count("at 11025 Hz"), caplog.text.count("at 8000 Hz")) == (1, 1)


def test_repeats_are_dropped_only_within_the_block(tmp_path, caplog):
    write_silences(tmp_path, [11_025, 11_025])
    with without_repeats():
        for file in tmp_path.iterdir():
            list(read_audio(file, 16_000))
    list(read_audio(tmp_path / "0.wav", 16_000))
    assert caplog.text.count("at 11025 Hz") == 2
