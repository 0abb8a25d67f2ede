import lzma

import pytest

from relisten import InputError
from relisten.decoder.batch.recordings import find_recordings


@pytest.mark.parametrize(
    ("name", "content", "ids"),
    [
        ("list.txt", '# two talks\r\nin/a b.wav\r\n\r\n"in\\é.mp3"', ["a b", "é"]),
        ("wav.scp", "one in/a b.wav\ntwo\tin/é.mp3\n", ["one", "two"]),
        ("m.tsv", "in/a b.wav\twords said\nin/é.mp3\tmore\n", ["a b", "é"]),
        ("m.tsv", "path\ttext\nin/a b.wav\tx\nin/é.mp3\ty\n", ["a b", "é"]),
        ("m.csv", '\ufeffTalks\nID;File name\none;"in/a b.wav"\ntwo;in/é.mp3\n;\n', ["one", "two"]),
        ("m.tsv", "clip\tin/a b.wav\naudio\tin/é.mp3\n", ["clip", "audio"]),
        ("m.csv", "in/a b.wav,words said\nin/é.mp3,more\n", ["a b", "é"]),
        ("m.json", '{"audio_filepath": "in/a b.wav"}\n{"id": 0, "path": "in/\\u00e9.mp3"}\n', ["a b", "0"]),
    ],
)
def test_a_manifest_names_files_beside_it(tmp_path, name, content, ids):
    (tmp_path / "in").mkdir()
    files = [tmp_path / "in/a b.wav", tmp_path / "in/é.mp3"]
    for file in files:
        file.touch()
    (tmp_path / name).write_text(content)
    found = find_recordings([tmp_path / name], False, None)
    assert [(one.file, one.id) for one in found] == list(zip(files, ids, strict=True))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("wav.scp", "a sox a.mp3 -t wav - |", "line 1: .* never run"),
        ("m.jsonl", '{"path": "a.wav"}\n{"path', "line 2: not a JSON"),
        ("m.jsonl", '{"path": "a.wav", "offset": 3}', "only whole files"),
        ("m.csv", "path,start\na.wav,0.0\na.wav,1.5", "line 3: .* only whole files"),
        ("notes.txt", "Reef the jib. " * 99, "lists no audio"),
        ("empty.txt", "", "lists no audio"),
    ],
)
def test_a_manifest_that_cannot_be_followed_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        find_recordings([tmp_path / name], False, None)


def test_a_subfolder_does_not_part_a_continuous_recording(tmp_path):
    (tmp_path / "1b").mkdir()
    names = ["1.wav", "2.wav", "10.wav", "1b/x.wav"]
    for name in names:
        (tmp_path / name).touch()
    assert [one.file for one in find_recordings([tmp_path], True, None)] == [tmp_path / name for name in names]


def test_common_voices_layout_compressed_and_a_name_as_a_mac_spells_it(tmp_path):
    (tmp_path / "clips").mkdir()
    file = tmp_path / "clips/e\u0301.mp3"
    file.touch()
    (tmp_path / "test.tsv.xz").write_bytes(lzma.compress(f"client_id\tpath\nab\t{file.name}\n".encode()))
    assert [one.file for one in find_recordings([tmp_path / "test.tsv.xz"], False, None)] == [file]
