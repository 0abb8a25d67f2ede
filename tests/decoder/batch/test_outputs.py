from contextlib import closing

import pytest

from relisten import InputError
from relisten.decoder.batch.outputs import OutputFolder
from relisten.decoder.batch.recordings import Recording


@pytest.fixture
def write(tmp_path):
    """One run, which gives each file its own name as its transcript. Returns the names written."""

    def run(*files, ending=".txt", key="key", name=""):
        with closing(
            OutputFolder(tmp_path / "out", [Recording(tmp_path / file, name) for file in files], ending)
        ) as outputs:
            written = [outputs.write(index, key, file) for index, file in enumerate(files)]
        return [path.relative_to(tmp_path / "out").as_posix() for path in written]

    return run


def test_equal_names_never_meet(write):
    names = write("in/a/x.wav", "in/b/x.wav", "in/b/x.mp3", "in/b/X.mp3", "in/b/x.wav")
    assert names == ["a/x.txt", "b/x.txt", "b/x.mp3.txt", "b/X-2.txt", "b/x.txt"]


def test_nor_do_they_across_runs(write, tmp_path):
    assert write("a/x.wav") + write("b/x.wav") == write("a/x.wav", "b/x.wav") == ["x.txt", "x.wav.txt"]
    assert (tmp_path / "out/x.txt").read_text() == "a/x.wav"
    assert write("a/x.wav", ending=".srt") == ["x.srt"]


def test_the_users_own_file_is_kept(write, tmp_path, caplog):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/x.txt").write_text("the reference")
    assert write("out/x.wav") == ["x.wav.txt"]
    assert "already holds x.txt" in caplog.text


def test_a_correction_stays_until_the_transcript_is_made_anew(write, tmp_path):
    write("x.wav")
    output = tmp_path / "out/x.txt"
    output.write_text("corrected")
    write("x.wav")
    assert output.read_text() == "corrected"
    write("x.wav", key="another model")
    write("x.wav", key="a third")
    assert {file.name: file.read_text() for file in output.parent.glob("x*")} == {
        "x.txt": "x.wav",
        "x.txt.edited-1": "corrected",
    }


def test_an_id_cannot_leave_the_folder(write):
    assert write("x.wav", name="../../y") == ["_._.._y.txt"]
    assert write("x.wav", name="é" * 999) == ["é" * 100 + ".txt"]


def test_one_run_at_a_time(write, tmp_path):
    with closing(OutputFolder(tmp_path / "out", [], ".txt")), pytest.raises(InputError, match="another run"):
        write("x.wav")
