import ctypes
import io
import itertools
import time

import numpy as np
import pytest
import soundfile

import relisten
from relisten import Device, InputError
from relisten.acoustic.devices import choose_device
from relisten.acoustic.piped_pcm import read_pcm_format
from support.waiting import wait_until

# A sound card that delivers 40 s at once, and then carries on in real time. A sample holds its block's number, from 1.
HASTY = """
import sys, threading, time, types
default = types.SimpleNamespace(device=[0, 0])
PortAudioError = RuntimeError
query_hostapis = lambda _: {"name": "ALSA"}
query_devices = lambda: [dict(index=0, name="card (hw:0,0)", hostapi=0, max_input_channels=4, default_samplerate=8e3)]
def RawInputStream(rate, frames, device, channels, *_, callback):
    def deliver():
        for block in range(1, 30_000):
            status = types.SimpleNamespace(input_overflow=block == 6)
            callback(block.to_bytes(2, sys.byteorder) * frames * channels, frames, 0, status)
            if block >= 2000:
                open(__file__ + ".done", "w").close()
                time.sleep(0.02)
    return threading.Thread(target=deliver, daemon=True)
"""


@pytest.fixture
def sound_library(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    return (tmp_path / "sounddevice.py").write_text


def test_no_sample_is_lost_while_the_gil_is_held(tmp_path, microphone):
    ramp = (np.arange(2 * 44_100) % 30_000 + 1).astype(np.int16)
    soundfile.write(tmp_path / "ramp.wav", np.stack((ramp, ramp), axis=1), 44_100)
    with relisten.Microphone("pulse") as source, microphone.playing(tmp_path / "ramp.wav") as player:
        ctypes.PyDLL(None).sleep(2)
        player.wait()
        time.sleep(0.5)
        source.stop()
        heard = np.concatenate(list(source))[:, 0]
    assert (source.name, source.rate, source.channels, source.overflows) == ("pulse", 44_100, 2, 0)
    assert np.array_equal(heard[heard != 0], ramp)  # a busy machine may make the player pause


def test_overflows_are_reported_and_keep_the_clock(tmp_path, sound_library, caplog):
    sound_library(HASTY)
    with relisten.Microphone() as source:
        wait_until((tmp_path / "sounddevice.py.done").exists)
        frames = np.concatenate(list(itertools.islice(source, 1700)))
    assert frames.shape[1] == 4
    assert source.overflows >= 2  # the card's own, and the relay's
    assert "overflow" in caplog.text
    # Which blocks are lost after the first 30 s depends on how the relay's threads take turns.
    kept = frames.any(axis=1)
    assert kept[: 30 * 8000].all()
    assert np.count_nonzero(~kept) > 4 * 8000
    assert kept[-1]
    assert (frames[kept] == np.flatnonzero(kept)[:, None] // 160 + 1).all()


def test_an_overflow_that_lasts_until_the_end_is_reported(tmp_path, sound_library):
    sound_library(HASTY.replace("30_000", "2001"))
    with relisten.Microphone() as source:
        wait_until((tmp_path / "sounddevice.py.done").exists)
        source.stop()
        assert sum(map(len, source)) == 40 * 8000
    assert source.overflows >= 2


def test_a_longer_buffer_loses_nothing(tmp_path, sound_library):
    sound_library(HASTY.replace("30_000", "2001").replace("block == 6", "False"))
    with relisten.Microphone(buffer_s=60) as source:
        wait_until((tmp_path / "sounddevice.py.done").exists)
        source.stop()
        frames = np.concatenate(list(source))
    assert (len(frames), frames.all(), source.overflows) == (40 * 8000, True, 0)


@pytest.mark.parametrize(
    ("library", "remedy"),
    [
        ("raise OSError('PortAudio library not found')", "apt install libportaudio2"),
        ("query_devices = list", "connect one"),
        (HASTY + "def RawInputStream(*_, callback): raise PortAudioError('busy')", "busy; close what else uses it"),
        ("import os; os.abort()", "has died"),
    ],
    ids=["no PortAudio", "no device", "busy", "crash"],
)
def test_what_is_missing_gets_its_remedy(run, sound_library, library, remedy):
    sound_library(library)
    result = run("listen")
    assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)
    assert remedy in result.err


def test_a_device_is_chosen_by_number_or_name():
    devices = [Device(n, name, 48_000, 1, n == 4) for n, name in [(1, "USB Mic 4"), (4, "USB"), (7, "Webcam")]]
    assert [choose_device(devices, wanted).number for wanted in (None, 7, "4", "usb", "mic", "CAM")] == [
        4,
        7,
        4,
        4,
        1,
        7,
    ]
    for wanted, message in [("us", "several"), (2, r"no microphone is 2; try 1 \(USB Mic 4\)")]:
        with pytest.raises(InputError, match=message):
            choose_device(devices, wanted)


def test_a_microphone_listed_under_each_host_api_is_one_microphone():
    """As on Windows, where MME also cuts names off at 31 characters."""
    listed = [
        ("Microphone (Webcam)", "MME"),
        ("Headset Microphone (Bluetooth H", "MME"),
        ("Microphone (Webcam)", "Windows DirectSound"),
        ("Headset Microphone (Bluetooth Hands-Free)", "Windows DirectSound"),
        ("Microphone (Webcam)", "Windows WASAPI"),
        ("Headset Microphone (Bluetooth Hands-Free)", "Windows WASAPI"),
    ]
    devices = [Device(number, name, 48_000, 1, number == 0, api) for number, (name, api) in enumerate(listed)]
    assert [choose_device(devices, wanted).number for wanted in ("webcam", "headset", "hands-free", 4)] == [0, 1, 3, 4]
    with pytest.raises(InputError, match=r"several .* try 0 \(Microphone \(Webcam\)\), 1 \(Headset[^,]*$"):
        choose_device(devices, "microphone")


def encoded(kind, coding):
    file = io.BytesIO()
    soundfile.write(file, np.ones((4, 2), np.int16), 22_050, coding, format=kind)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("kind", ["WAV", "WAVEX", "RF64"])
def test_a_wav_header_overrules_the_options(kind):
    pipe = encoded(kind, "PCM_16")
    assert read_pcm_format(pipe, 16_000, 1) == (22_050, 2, b"")
    assert pipe.read() == b"\1\0" * 8


@pytest.mark.parametrize(("kind", "coding"), [("WAV", "PCM_U8"), ("WAVEX", "FLOAT"), ("FLAC", "PCM_16")])
def test_other_codings_are_not_taken_for_pcm(kind, coding):
    with pytest.raises(InputError, match="16-bit PCM"):
        read_pcm_format(encoded(kind, coding), 16_000, 1)
