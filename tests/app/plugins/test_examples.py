"""The examples in docs/plugins.md run as they are printed."""

import re
import sys
from types import SimpleNamespace

import pytest
import soundfile

import relisten
from support import jargon
from support.outside import ROOT

PAGE = ROOT / "docs" / "plugins.md"


@pytest.fixture
def run_example(jargon_model, tmp_path, monkeypatch):
    """Run the example that has some text, beside the files that it names, and return its variables."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my-model").symlink_to(jargon_model)
    examples = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(), re.DOTALL | re.MULTILINE)

    def run(text, **variables):
        [example] = [example for example in examples if text in example]
        exec(example, variables)
        return variables

    return run


def test_prompting(run_example, monkeypatch, capsys):
    """A stand-in for faster-whisper spells a term only when prompted, and then drops the second sentence."""

    def transcribe(audio, hotwords=None):
        texts = [" Check the Grafana dashboard."] if hotwords else [" Check the Griffin a dashboard.", " Then go home."]
        return (SimpleNamespace(text=text) for text in texts), None

    module = SimpleNamespace(WhisperModel=lambda size: SimpleNamespace(transcribe=transcribe))
    monkeypatch.setitem(sys.modules, "faster_whisper", module)
    assert run_example("faster_whisper")["terms"][0] == "Grafana"
    assert capsys.readouterr().out == "Check the Grafana dashboard. Then go home.\n"


def test_transformers(run_example, capsys):
    pytest.importorskip("torch", reason="torch is too large to be installed for one test")
    pytest.importorskip("transformers")
    samples, _ = soundfile.read(jargon.CLIP, dtype="float32")
    first = run_example("import transformers", samples=samples)["first"]
    merged = capsys.readouterr().out
    assert "Grafana" in merged
    assert relisten.wer({"a": jargon.SPOKEN}, {"a": merged}).wer < relisten.wer({"a": jargon.SPOKEN}, {"a": first}).wer


def test_scoring_sentences(run_example):
    variables = run_example("SentenceScorer")
    right, wrong = variables["scores"]
    assert right > wrong
    assert variables["total"] == pytest.approx(right)
