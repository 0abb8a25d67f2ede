"""The wav2vec2 recipe's figures and refusals. The peer's libraries are no dependency of ours, so it is not run."""

import shutil

import pytest

import relisten
from relisten.recipes.fields.steps import Model, Steps
from relisten.recipes.wav2vec2.peer_program import _chunks
from support.sailing import CLIP, TEXT
from support.scripted_ctc import write_export


@pytest.fixture
def field(tmp_path):
    (tmp_path / "field/speech").mkdir(parents=True)
    shutil.copy(TEXT, tmp_path / "field/text.txt")
    shutil.copy(CLIP, tmp_path / "field/speech/a.flac")
    (tmp_path / "field/speech/transcripts.tsv").write_text("a\treef the jib now\n")
    return tmp_path / "field"


def test_it_counts_the_errors_and_times_the_engine(tmp_path, field, monkeypatch):
    def build_without_base(_, text, folder):
        relisten.build(text, folder, engine=network, base="none")
        return Model(folder, [], {})

    monkeypatch.setenv("RELISTEN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(Steps, "build", build_without_base)
    network = write_export(tmp_path / "network", "reef the [gj]ib")
    results = relisten.recipe("wav2vec2", field, tmp_path / "out", engine=str(network))
    assert results["systems"]["relisten"]["wer"] == 0.25
    assert "CPU s per s" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "whisper-base"}, "is no CTC network"),
        ({"minutes": 0}, "out of range"),
        ({"peer": "none"}, "no program"),
    ],
)
def test_wrong_options_are_refused(tmp_path, field, options, message):
    with pytest.raises(relisten.InputError, match=message):
        relisten.recipe("wav2vec2", field, tmp_path / "out", **options)


def test_the_peers_chunks_cover_a_recording_once():
    assert list(_chunks(16_000 * 70, 320)) == [
        (0, 0, 373_440),
        (357_440, 373_440, 746_880),
        (730_880, 746_880, 1_120_320),
    ]
