import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr

import relisten
from relisten.common import progress
from relisten.decoder.first_pass.sphinx.engine import SphinxEngine
from support.outside import FIXTURES
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN
from support.waiting import wait_until


@pytest.fixture
def decoded(monkeypatch):
    """The segments that this process decodes."""
    decode = SphinxEngine.decode
    segments = []

    def spy(self, samples, *arguments):
        segments.append(samples)
        return decode(self, samples, *arguments)

    monkeypatch.setattr(SphinxEngine, "decode", spy)
    return segments


def test_a_killed_run_resumes_within_a_long_recording(run, tmp_path, model, recogniser, decoded, monkeypatch):
    """The voice changes at the third turn, so what is replayed must forget the first one too."""
    voices = [SAMPLES] * 2 + [soxr.resample(SAMPLES, RATE * 1.3, RATE)] * 3
    audio = tmp_path / "a.wav"
    soundfile.write(audio, np.concatenate([np.pad(v, (0, 8 * RATE - len(v))) for v in voices]), RATE)
    expected = relisten.format_transcript(recogniser.transcribe(audio), "json", file=audio)
    segments = len(decoded)
    arguments = ["transcribe", audio, "--model", model, "--format", "json", "-o", tmp_path / "out"]

    def journals():
        return [file for file in tmp_path.glob("out/.relisten/*") if file.stem != "outputs"]

    with subprocess.Popen([sys.executable, "-m", "relisten", *arguments]) as first:
        wait_until(lambda: any(b'"new_voice":true' in file.read_bytes() for file in journals()))
        first.kill()
    (journal,) = journals()
    kept = journal.read_bytes().count(b"\n")
    journal.write_bytes(journal.read_bytes() + b'\n{"version":1,"sta')
    decoded.clear()
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    assert "a.wav: 0:00:32 of 0:00:40" in run(*arguments).err
    assert 0 < len(decoded) == segments - kept
    assert (tmp_path / "out/a.json").read_text() == expected


def test_a_continuous_folder_resumes_with_its_voice(tmp_path, clips, model, recogniser):
    audio = clips("1.wav", "2.wav")
    expected = [recogniser.transcribe(audio / f"{n}.wav", alternatives=1, continuous=n > 1) for n in (1, 2)]
    for files in (audio / "1.wav", audio, audio):
        outcomes = list(relisten.transcribe_each(files, model, output=tmp_path, continuous=True, alternatives=1))
        assert [one.transcript for one in outcomes] == expected[: len(outcomes)]


def test_other_audio_or_settings_are_decoded_again_and_another_format_is_not(tmp_path, clips, model, decoded):
    audio = clips("a.wav")
    counts = []
    moved = shutil.copytree(model, tmp_path / "moved")
    for changes in [{}, {"format": "srt"}, {"model": moved}, {"preset": "fast"}, {"audio": None}]:
        if "audio" in changes:
            changes = {"audio": clips("b.wav", "a.wav") / "a.wav"}
        (outcome,) = relisten.transcribe_each(**{"audio": audio, "model": model, "output": tmp_path / "out"} | changes)
        counts.append(len(decoded))
    assert counts == [1, 1, 1, 2, 3]
    assert outcome.output.read_text() == outcome.transcript.text + "\n" != SPOKEN + "\n"


def test_a_version_1_output_folder_resumes(tmp_path, decoded):
    for archive in ("model-v1", "batch-v1"):
        shutil.unpack_archive(FIXTURES / f"{archive}.tar.gz", tmp_path)
    clip = shutil.copy(CLIP, tmp_path)
    output = tmp_path / "batch-v1"
    for kind in ("text", "network"):
        (outcome,) = relisten.transcribe_each(clip, tmp_path / "model-v1", output=output, format=kind)
    assert (outcome.transcript.text, len(outcome.transcript.network), decoded) == (SPOKEN, 14, [])
    assert sorted(file.name for file in output.glob("s*")) == ["sailing-clip.network.json", "sailing-clip.txt"]
    (output / ".relisten/outputs.jsonl").write_text(json.dumps({"version": 2}))
    with pytest.raises(relisten.InputError, match="upgrade"):
        list(relisten.transcribe_each(clip, output=output))


def test_files_that_cannot_even_be_looked_at_cost_only_themselves(tmp_path, model):
    pipe = tmp_path / "pipe.wav"
    os.mkfifo(pipe)
    loop = tmp_path / "loop"
    loop.symlink_to(loop)
    files = [tmp_path / f"{'x' * 300}.wav", pipe, loop / "a.wav", CLIP]
    assert [bool(one.error) for one in relisten.transcribe_each(files, model, output=tmp_path)] == [1, 1, 1, 0]
