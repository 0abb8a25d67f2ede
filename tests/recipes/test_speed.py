import json
import shutil
from importlib.resources import files

import numpy as np
import pytest
import soundfile

import relisten
from relisten.corpora.speech_corpus import SpeechCorpus
from relisten.recipes.harness.running import report_of
from relisten.recipes.speed.excerpts import Excerpts
from support.engines import WHISPER, open_recogniser


@pytest.fixture
def data(tmp_path):
    """The public set's layout, with the demo's text and clip in both fields."""
    assets = files("relisten.assets")
    root = tmp_path / "data"
    for folder, text in {"fields/clinic/test": "../text.txt", "en/speech/test": "../../text/test-related.txt"}.items():
        (root / folder).mkdir(parents=True)
        shutil.copy(assets / "demo-clip.flac", root / folder / "a.flac")
        text_file = (root / folder / text).resolve()
        text_file.parent.mkdir(exist_ok=True)
        shutil.copy(assets / "demo-text.txt", text_file)
    (root / "fields/clinic/test.tsv").write_text("a\tnot what was said\n")
    (root / "en/speech/test/transcripts.tsv").write_text("a\tnot what was said\n")
    return root


def test_excerpts_keep_references_only_for_whole_recordings(tmp_path):
    audio = {name: tmp_path / f"{name}.wav" for name in "abcd"}
    for file in audio.values():
        soundfile.write(file, np.zeros(16_000), 16_000)
    excerpts = Excerpts(SpeechCorpus(audio, {name: name.upper() for name in audio}, 4.0), tmp_path / "made")
    assert excerpts.up_to(None) == excerpts.speech
    assert excerpts.up_to(2.5).texts == {"a": "A", "c": "C"}
    assert excerpts.first_recording(3).texts == {"a": "A"}
    assert excerpts.up_to(0.5).texts == {}
    assert soundfile.info(excerpts.up_to(0.5).audio["speech"]).duration == 0.5
    assert soundfile.info(excerpts.one_file(9.25).audio["speech"]).duration == 9.25


def test_a_row_is_measured_once_and_stays_in_the_report(data, tmp_path):
    open_recogniser(WHISPER)
    output = tmp_path / "out"
    results = relisten.recipe("speed", data, output, engine=WHISPER, row=["clips"])
    clips = results["rows"]["clips"]
    assert clips["peer"] is None
    assert clips["relisten"]["wer"] > 0.5
    assert "CPU, short clips" in report_of("speed", results).as_text()
    assert json.loads((output / "results.json").read_text()) == results
    assert relisten.recipe("speed", data, output, engine=WHISPER, row=["clips"]) == results
    assert relisten.recipe("speed", data, output, engine=WHISPER, row=["wall"], skip=["wall"]) == results
    assert relisten.recipe("speed", data, output, engine="whisper-base", row=["wall"], skip=["wall"])["rows"] == {}


@pytest.mark.parametrize(
    ("options", "message"),
    [({"row": ["quick"]}, "no row 'quick'"), ({"minutes": 0}, "no length"), ({"engine": "sphinx"}, "times Whisper")],
)
def test_bad_options_are_refused_before_anything_is_written(data, tmp_path, options, message):
    with pytest.raises(relisten.InputError, match=message):
        relisten.recipe("speed", data, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
