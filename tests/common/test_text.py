import bz2
import gzip
import io
import lzma
import sys
import tarfile
import unicodedata
from pathlib import Path

import pytest

from relisten import InputError
from relisten.common.text import read_text, read_texts

TEXT = "The café’s door was shut, so we walked on to the “Anchor”.\nIt cost £5.\n"
SAVED = {
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows-1252": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "crlf through a Windows text stream": TEXT.replace("\n", "\r\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "nfd": unicodedata.normalize("NFD", TEXT).encode(),
    "coloured": TEXT.replace("door", "\x1b[1;31mdoor\x1b[0m").encode(),
    "gzip": gzip.compress(TEXT.encode("utf-16")),
    "xz": lzma.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_reads_alike(tmp_path, form):
    path = tmp_path / "text"
    path.write_bytes(SAVED[form])
    assert read_text(path) == TEXT


@pytest.mark.parametrize(("word", "encoding"), [("привет", "cp1251"), ("安全", "gbk"), ("カタカナ", "cp932")])
def test_an_ambiguous_encoding_is_asked_for(tmp_path, word, encoding):
    text = f"A first line that is long enough to pass for English.\n{word}\n"
    path = tmp_path / "text"
    path.write_bytes(text.encode(encoding))
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read_text(path)
    assert read_text(path, encoding) == text
    with pytest.raises(InputError, match="no known encoding"):
        read_text(path, "runic")


def test_an_encoding_for_other_files_leaves_utf8_alone(tmp_path):
    path = tmp_path / "text"
    path.write_bytes(TEXT.encode())
    assert read_text(path, "cp1251") == TEXT


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"%PDF-1.7", "PDF"), (bytes(range(256)) * 9, "binary"), (gzip.compress(b"text " * 99)[:-9], "cut short")],
    ids=["pdf", "binary", "gzip"],  # gzip's bytes hold the time, and the workers must agree on the names
)
def test_what_is_not_text_is_named(tmp_path, content, cause):
    path = tmp_path / "text"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        list(read_texts([path]))


def test_a_folder_and_its_archive_read_alike(tmp_path, caplog):
    folder = tmp_path / "texts" / "inner"
    folder.mkdir(parents=True)
    for name, content in {"b.txt": b"two", "a.txt": b"one", ".hidden": b"no", "c.pdf": b"%PDF-1.7"}.items():
        (folder / name).write_bytes(content)
    with tarfile.open(tmp_path / "texts.tar.gz", "w:gz") as archive:
        archive.add(folder.parent, "texts")
    for source in (folder.parent, tmp_path / "texts.tar.gz"):
        caplog.clear()
        assert [text for _, text in read_texts([source])] == ["one", "two"]
        assert "c.pdf" in caplog.text


def test_a_dash_is_stdin(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED["gzip"])))
    assert read_text(Path("-")) == TEXT


@pytest.mark.parametrize("form", ["utf-16", "utf-16-be", "cp1252", "utf-8"])
def test_a_long_file_is_cut_at_the_same_blank_lines_however_it_was_saved(tmp_path, monkeypatch, form):
    monkeypatch.setattr("relisten.common.text._CHUNK_SIZE", 4096)
    text = "".join(TEXT * (1 + n % 7) + "\n" for n in range(60))
    path = tmp_path / "text"
    path.write_bytes(gzip.compress(text.replace("\n", "\r\n").encode(form)))
    plain = tmp_path / "plain"
    plain.write_bytes(text.encode())
    chunks = [chunk for _, chunk in read_texts([path])]
    assert chunks == [chunk for _, chunk in read_texts([plain])]
    assert "".join(chunks) == text and len(chunks) > 3 and all(chunk.startswith("\n") for chunk in chunks[1:])


def test_a_fault_late_in_a_long_file_has_its_line(tmp_path, monkeypatch):
    monkeypatch.setattr("relisten.common.text._CHUNK_SIZE", 100)
    path = tmp_path / "text"
    path.write_bytes(b"plain\n" * 99 + "привет\n".encode("cp1251"))
    with pytest.raises(InputError, match="line 100"):
        list(read_texts([path]))


@pytest.mark.parametrize(
    ("tail", "saved", "named"),
    [
        ("déjà été\n", "cp1252", None),
        ("the end\a\n", "utf-8", None),
        ("%PDF-\n" * 99, "utf-8", None),
        ("é\n", "utf-16-le", "utf-16"),
        ("é\n", "utf-8", "utf-16"),
        ("\n", "utf-8-sig", "UTF16"),
    ],
)
def test_a_long_file_is_judged_as_a_whole(tmp_path, monkeypatch, tail, saved, named):
    monkeypatch.setattr("relisten.common.text._CHUNK_SIZE", 200)
    text = "plain\n" * 68 + tail
    path = tmp_path / "text"
    path.write_bytes(text.encode(saved))
    assert "".join(chunk for _, chunk in read_texts([path], named)) == text


@pytest.mark.parametrize(("legacy", "plain"), [("a-tcvn", "a-utf8"), ("b-cp1258", "b-utf8")])
def test_vietnamese_code_pages_are_told(data, legacy, plain):
    assert read_text(data / f"vi/encodings/{legacy}.txt") == read_text(data / f"vi/encodings/{plain}.txt")


def test_too_little_tcvn3_to_tell_can_be_named(tmp_path):
    path = tmp_path / "text"
    path.write_bytes(b"Vi\xd6t Nam")
    assert read_text(path, "TCVN3") == "Việt Nam"


def test_shift_jis_is_told_or_asked_for_and_never_misread(tmp_path, data):
    lines = [
        "".join(word.split("/")[0] for word in line.split()) for line in read_text(data / "ja/web.txt.xz").split("\n")
    ]
    asked = 0
    for line in [line for line in lines if len(line) > 10][:300]:
        saved = line.encode("cp932", "ignore")
        path = tmp_path / "text"
        path.write_bytes(saved)
        try:
            assert read_text(path) == saved.decode("cp932")
        except InputError as error:
            asked += "--encoding" in str(error)
    assert asked < 30
