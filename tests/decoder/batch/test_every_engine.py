"""What batches promise with every engine: the recogniser's own results, whatever dies on the way."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
import soundfile

import relisten
from relisten.decoder.batch.cluster import _connect
from relisten.recipes.harness.virtual_microphone import running
from support import random_wav2vec2
from support.engines import ENGINES, open_recogniser
from support.random_whisper import random_weights, write_checkpoint
from support.sailing import RATE, SAMPLES, SPOKEN, TEXT
from support.waiting import wait_until

# A tiny wav2vec2 with random weights. Its words are nonsense, but they depend on the audio, and cost next to nothing.
RANDOM_CTC = "random-ctc"


@pytest.fixture(scope="module", params=[*ENGINES, RANDOM_CTC])
def model(request, model, tmp_path_factory):
    """The sailing model for each engine. A folder remembers its engine."""
    if request.param == "sphinx":
        return model
    engine = request.param
    if engine == RANDOM_CTC:
        engine = random_wav2vec2.write_checkpoint(tmp_path_factory.mktemp("networks") / engine)
    open_recogniser(engine)
    folder = tmp_path_factory.mktemp("models") / request.param
    relisten.build(TEXT, folder, base="none", engine=engine)
    return folder


@pytest.fixture(scope="module")
def recogniser(model):
    return relisten.Recogniser(model)


@pytest.fixture
def cluster(tmp_path):
    """A real Dask scheduler and two workers, each a process on the loopback address."""
    file = tmp_path / "scheduler.json"
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    with ExitStack() as stack:
        scheduler, *workers = (
            stack.enter_context(running([sys.executable, "-m", "dask", *role, *local], environment))
            for role in (["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2)
        )
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield SimpleNamespace(address=json.loads(file.read_text())["address"], scheduler=scheduler, workers=workers)


def is_right(transcript, model):
    """PocketSphinx writes just what was spoken. Whisper writes sentences, and its tiny model misses a rare word."""
    if model.name == RANDOM_CTC:
        return len(transcript.words) > 1
    return transcript.text == SPOKEN if transcript.text.islower() else "and steer for the" in transcript.text


def test_any_number_of_workers_gives_what_the_recogniser_does(run, clips, model, recogniser):
    """The recogniser takes the files backwards, so no transcript may depend on the files before it."""
    audio = clips("a/x.wav", "a/y.flac", "b/x.wav", "c.wav")
    backwards = [
        relisten.format_transcript(recogniser.transcribe(file, alternatives=2), "network", file=file)
        for file in sorted(audio.rglob("*.*"), reverse=True)
    ]
    expected = "".join(reversed(backwards))
    for jobs in (1, 3):
        result = run("transcribe", audio, "--model", model, "--format", "network", "--alternatives", 2, "--jobs", jobs)
        assert (result.status, result.out, result.err) == (0, expected, "")


def test_a_dead_worker_costs_one_file_and_a_rerun_does_only_that(run, tmp_path, clips, model, recogniser):
    audio = clips(*(f"{n}.wav" for n in range(5)))
    output = tmp_path / "out"
    others = psutil.Process().children()
    outcomes = relisten.transcribe_each(audio, model, output=output)
    first = next(outcomes)
    (worker,) = set(psutil.Process().children()) - set(others)
    worker.kill()
    (failed,) = (one for one in outcomes if one.error)
    assert failed.error == f"{failed.file}: its worker died (signal 9); run again to retry"
    assert psutil.Process().children() == others
    assert is_right(first.transcript, model)
    assert first.output.read_text() == recogniser.transcribe(first.file).text + "\n"
    before = {
        file: file.stat().st_mtime_ns for file in output.rglob("*.*") if file.stem not in ("outputs", ".relisten")
    }
    assert run("transcribe", audio, "--model", model, "-o", output).status == 0
    assert {file: file.stat().st_mtime_ns for file in before} == before
    assert len(list(output.glob("*.txt"))) == 5


def test_an_interrupted_recording_resumes_at_its_next_segment(tmp_path, model, recogniser, monkeypatch):
    audio = tmp_path / "long.wav"
    soundfile.write(audio, np.tile(np.pad(SAMPLES, (0, 8 * RATE - len(SAMPLES))), 7), RATE)
    engine_class = type(recogniser._pipeline.engine)
    decode = engine_class.decode
    starts = []
    interrupted_at = []

    def decode_or_interrupt(self, segment, *arguments):
        if segment.start in interrupted_at:
            raise KeyboardInterrupt
        starts.append(segment.start)
        return decode(self, segment, *arguments)

    def transcribe():
        starts.clear()
        (outcome,) = relisten.transcribe_each(audio, model, output=tmp_path / "out", format="json")
        return outcome.output.read_text()

    monkeypatch.setattr(engine_class, "decode", decode_or_interrupt)
    expected = relisten.format_transcript(recogniser.transcribe(audio), "json", file=audio)
    first_start, *later_starts = starts
    interrupted_at.append(later_starts[0])
    with pytest.raises(KeyboardInterrupt):
        transcribe()
    assert starts == [first_start]
    interrupted_at.clear()
    assert (transcribe(), starts) == (expected, later_starts)
    assert (transcribe(), starts) == (expected, [])


def test_a_killed_workers_files_go_to_the_other(tmp_path, clips, model, recogniser, request, monkeypatch):
    if model.name == RANDOM_CTC:
        pytest.skip("the tiny network ends the batch before a worker can be killed")
    cluster = request.getfixturevalue("cluster")
    audio = clips(*(f"{folder}/{n}.wav" for folder in "ab" for n in range(5)))
    expected = [recogniser.transcribe(file) for file in sorted(audio.rglob("*.wav"))]
    (audio / "bad.wav").write_text("no audio")
    with _connect(cluster.address) as client:
        client.wait_for_workers(2)
    monkeypatch.chdir(tmp_path)
    outcomes = relisten.transcribe_each("audio", os.path.relpath(model), output="out", scheduler=cluster.address)
    first = next(outcomes)
    victim, survivor = (psutil.Process(worker.pid) for worker in cluster.workers)
    assert len(list(tmp_path.glob("out/.relisten/*"))) < 10
    assert victim.children()
    victim.kill()
    *good, bad = first, *outcomes
    assert [one.transcript for one in good] == expected
    assert "bad.wav: not audio" in bad.error
    assert [one.output.read_text() for one in good] == [one.text + "\n" for one in expected]
    assert not survivor.children()

    outcomes = relisten.transcribe_each("audio", model, scheduler=cluster.address)
    next(outcomes)
    cluster.scheduler.kill()
    with pytest.raises(relisten.InputError, match="scheduler was lost"):
        list(outcomes)


def test_processes_that_start_together_convert_a_network_once(tmp_path, monkeypatch):
    monkeypatch.setenv("RELISTEN_CACHE", str(tmp_path / "cache"))
    checkpoint = write_checkpoint(tmp_path / "checkpoint", random_weights())
    soundfile.write(tmp_path / "silence.wav", np.zeros(RATE), RATE)
    command = [sys.executable, "-m", "relisten", "transcribe", tmp_path / "silence.wav", "--engine", checkpoint]
    with ExitStack() as stack:
        processes = [stack.enter_context(running(command, dict(os.environ), subprocess.PIPE)) for _ in range(3)]
        messages = b"".join(process.communicate()[1] for process in processes)
    assert [process.returncode for process in processes] == [0, 0, 0], messages
    assert messages.count(b"converting") == 1
