import io
import json
import os
import pty
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
import soundfile
import soxr

import relisten
from support.engines import WHISPER, open_recogniser
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN

LISTEN = [sys.executable, "-m", "relisten", "listen"]
FIRST_WORDS = "reef the jib take the tiller"


@pytest.fixture(scope="module", autouse=True)
def _compiled(recogniser):
    """With the kernels not yet in the cache, a listener falls behind the clip, and says so."""
    list(recogniser.stream([SAMPLES], RATE))


@contextmanager
def listening(*arguments, **streams):
    """In a process group of its own, as at a terminal."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    with subprocess.Popen([*LISTEN, *arguments], start_new_session=True, **streams) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


def await_words(process):
    assert any(len(line["words"]) >= 7 for line in map(json.loads, process.stdout))


def assert_final(process, said):
    """Where the capture's frames fall differs from run to run, and may change a word."""
    heard = next(line["text"] for line in map(json.loads, process.stdout) if line["final"])
    score = relisten.wer({"a": said}, {"a": heard})
    assert score.substitutions + score.deletions <= 2


def test_speech_comes_through_the_audio_stack_and_ctrl_c_keeps_the_last_words(model, microphone):
    listed = subprocess.run([*LISTEN, "--list-devices"], capture_output=True, text=True, check=True).stdout
    assert "pulse: 44100 Hz, 2 channel(s)" in listed
    with listening("--model", model, "--format", "json") as process:
        assert b"listening to default at 44100 Hz" in process.stderr.readline()
        with microphone.playing(CLIP):
            assert_final(process, SPOKEN)
        (recorder,) = psutil.Process(process.pid).children()
        with microphone.playing(CLIP):
            await_words(process)
            os.killpg(process.pid, signal.SIGINT)
            assert_final(process, FIRST_WORDS)
        assert (process.wait(), process.stderr.read(), recorder.is_running()) == (0, b"", False)


def test_a_device_that_goes_away_keeps_the_last_words(model, microphone):
    with listening("--model", model, "--format", "json") as process:
        process.stderr.readline()
        with microphone.playing(CLIP):
            await_words(process)
            microphone.server.kill()
            assert_final(process, FIRST_WORDS)
        assert process.wait() == 1
        assert b"has stopped delivering audio" in process.stderr.read()


def test_raw_pcm_shows_partial_text_on_the_terminal_and_final_text_on_stdout(model):
    pcm = (np.repeat(soxr.resample(SAMPLES, RATE, 22_050), 2) * 32767).astype("<i2").tobytes() + b"\0"
    screen, terminal = pty.openpty()
    options = "--stdin", "--rate", "22050", "--channels", "2"
    with listening("--model", model, *options, stdin=subprocess.PIPE, stderr=terminal) as process:
        assert (process.communicate(pcm)[0].decode(), process.returncode) == (SPOKEN + "\n", 0)
    assert b"\r\x1b[K\x1b[2mreef the jib" in os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)


def test_a_termination_ends_a_pipe_that_is_still_open(model):
    wav = io.BytesIO()
    soundfile.write(wav, SAMPLES[: 7 * RATE // 2], RATE, format="WAV")
    with listening("--model", model, "--stdin", "--format", "json", stdin=subprocess.PIPE) as process:
        process.stdin.write(wav.getvalue())
        process.stdin.flush()
        await_words(process)
        process.terminate()
        assert_final(process, FIRST_WORDS)
        assert process.wait() == 0


def test_whisper_hears_speech_through_the_microphone_in_noise_and_no_words_in_noise_alone(tmp_path, microphone):
    open_recogniser(WHISPER)
    speech = np.pad(SAMPLES, (2 * RATE, 2 * RATE))
    noise = np.random.default_rng(0).normal(0, SAMPLES.std() / 10, len(speech))
    soundfile.write(tmp_path / "noisy.wav", speech + noise, RATE)
    with listening("--engine", WHISPER, "--format", "json") as process:
        assert any(b"listening to default" in message for message in process.stderr)
        with microphone.playing(tmp_path / "noisy.wav") as player:
            player.wait()
        os.killpg(process.pid, signal.SIGINT)
        finals = [line for line in map(json.loads, process.stdout) if line["final"]]
        assert process.wait() == 0
    assert "steer for the" in " ".join(line["text"] for line in finals)
    words = [word for line in finals for word in line["words"]]
    assert words[-1]["end"] - words[0]["start"] < len(SAMPLES) / RATE + 0.5
