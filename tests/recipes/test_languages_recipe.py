import io
import shutil
import tarfile
from collections import Counter

import pytest

import relisten
from relisten import InputError
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.decoder.lattice.weights import Weights
from relisten.recipes.fields.steps import Steps
from relisten.recipes.languages.fitting import harmless_weights
from support.outside import require
from support.sailing import CLIP, SPOKEN


@pytest.fixture
def data(tmp_path):
    (tmp_path / "data/vi/text").mkdir(parents=True)
    (tmp_path / "data/vi/speech").mkdir()
    with tarfile.open(tmp_path / "data/vi/text/news.tar.xz", "w:xz") as archive:
        for name, text in {"train/a.txt": "Chúng tôi cuốn buồm.", "test/a.txt": "Gió thổi mạnh."}.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    shutil.copy(CLIP, tmp_path / "data/vi/speech/a.flac")
    (tmp_path / "data/vi/speech/own-test.tsv").write_text(f"path\ttext\na.flac\t{SPOKEN}\n")
    return tmp_path / "data"


def test_only_the_training_text_is_used_and_the_changes_add_up(data, tmp_path, monkeypatch):
    try:
        WhisperNetwork.open("whisper-tiny")
    except InputError as error:
        require(False, f"whisper-tiny ({error})")
    monkeypatch.setattr(Steps, "_warm_up", lambda self: None)  # it serves only the timings
    (one_set,) = relisten.recipe("languages", data, tmp_path / "out", engine="whisper-tiny")["sets"]
    assert (tmp_path / "out/vi/text/train.txt").read_text().strip() == "Chúng tôi cuốn buồm."
    added_errors = one_set["against"]["difference"] * one_set["reference_words"]
    assert sum(passage["change"] for passage in one_set["changes"]) == round(added_errors)
    assert "vi own-test" in (tmp_path / "out/report.html").read_text()


def test_no_gain_with_matching_text_pays_for_harm_with_other_text():
    grid = mild, middling, strong = Weights(language=0.1), Weights(language=0.3), Weights(language=0.6)
    matching = Counter({None: 50, mild: 48, middling: 45, strong: 30})
    other = Counter({None: 20, mild: 19, middling: 20, strong: 21})
    assert harmless_weights([matching, other], grid) == middling


@pytest.mark.parametrize(
    ("options", "message"),
    [({"language": ["pt"]}, "needs pt/speech"), ({"part": "dev"}, "needs vi/speech"), ({"language": "de"}, "vi, pt")],
)
def test_missing_data_is_named_before_anything_is_written(data, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        relisten.recipe("languages", data, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
