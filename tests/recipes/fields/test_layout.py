import shutil

import pytest

import relisten
from relisten import InputError
from relisten.recipes.fields.layout import find_fields
from support.sailing import CLIP


def add_speech(folder, transcripts, text="ahoy"):
    folder.mkdir(parents=True)
    shutil.copy(CLIP, folder / "a.flac")
    transcripts.write_text(f"a\t{text}\n")


@pytest.mark.parametrize(
    ("audio", "transcripts"),
    [("speech", "speech/transcripts.tsv"), ("test", "test.tsv"), ("speech/test", "speech/test/text")],
)
def test_each_layout_of_one_field(tmp_path, audio, transcripts):
    add_speech(tmp_path / audio, tmp_path / transcripts)
    (tmp_path / "text.txt").write_text("Ahoy.")
    (field,) = find_fields(tmp_path)
    assert (field.text, field.read_speech("test").texts) == (tmp_path / "text.txt", {"a": "ahoy"})


def test_only_recordings_without_words_serve_as_either_part(tmp_path):
    add_speech(tmp_path / "noise/dev", tmp_path / "noise/dev.tsv", text="")
    add_speech(tmp_path / "sailing/dev", tmp_path / "sailing/dev.tsv")
    (tmp_path / "sailing/text").mkdir()
    noise, sailing = find_fields(tmp_path)
    assert (noise.text, noise.read_speech("test").texts) == (None, {"a": ""})
    with pytest.raises(InputError, match="give --part dev"):
        sailing.read_speech("test")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"field": ["law"]}, "no field 'law'"),
        ({"extra": ["peer-hotwords"]}, "add --peer"),
        ({"extra": ["hotwords"], "language": "vi"}, "for this language"),
        ({"compare": ["large.tsv"]}, "a name and a path"),
        ({"compare": ["large=absent.tsv"]}, "no transcript of these recordings"),
        ({"peer": "absent/python"}, "is no program"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options, cause):
    add_speech(tmp_path / "data/test", tmp_path / "data/test.tsv")
    (tmp_path / "data/text.txt").write_text("Ahoy.")
    with pytest.raises(InputError, match=cause):
        relisten.recipe("fields", tmp_path / "data", tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
