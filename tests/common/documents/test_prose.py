import gzip
import logging
import lzma

import pytest

from relisten import InputError
from relisten.common.documents.hyphenation import join_hyphenated_words
from relisten.common.documents.prose import ReadingAccount, read_prose
from relisten.lexicon.normalise import read_tokenised
from support.documents import SPOKEN, TEXT_SAMPLES, docx, pdf, samples, word_paragraphs, zipped

SAMPLES = samples()
LOCK = f"/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'11' * 32}>/U<{'22' * 32}>>>"


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return "".join(read_tokenised([path], "en"))

    return read


@pytest.mark.parametrize("name", SAMPLES)
def test_only_the_prose_is_read(read, name):
    assert read(name, SAMPLES[name]) == SPOKEN
    assert read(f"{name}.gz", gzip.compress(SAMPLES[name])) == SPOKEN


@pytest.mark.parametrize("name", TEXT_SAMPLES)
def test_windows_line_ends_and_a_byte_order_mark_change_nothing(read, name):
    assert read(name, TEXT_SAMPLES[name].replace("\n", "\r\n").encode("utf-8-sig")) == SPOKEN


@pytest.mark.parametrize("name", ["a.docx", "a.epub", "a.xlsx", "a.eml", "a.mbox", "a.tex", "a.md", "a.json", "a.xml"])
def test_a_format_is_told_without_its_suffix(read, name):
    assert read("download", SAMPLES[name]) == SPOKEN


def test_a_pdf_loses_its_furniture_and_code_and_its_sentences_run_on(read):
    bodies = [
        [(700, "We came into the harbour at dusk and lowered the main-"), (686, "sail before the wind had time to")],
        [(700, "turn against the well-"), (686, "known ketch."), (660, "x = reef[2]", "Courier")],
        [(700, "Night watch"), (670, "Nobody slept.")],
    ]
    pages = [[(750, "Log of the Petrel"), *body, (60, f"Page {n} of 3")] for n, body in enumerate(bodies, 1)]
    assert read("log.pdf", pdf(pages)).splitlines() == [
        "we came into the harbour at dusk and lowered the mainsail before the wind had time to turn against the well "
        "known ketch",
        "night watch",
        "nobody slept",
    ]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("scan.pdf", pdf([[], []]), "no text.*ocrmypdf"),
        ("locked.pdf", pdf([[(700, "Secret.")]], LOCK), "password.*qpdf"),
        ("cut.pdf", b"%PDF-1.7\n", "damaged"),
        ("cut.docx", SAMPLES["a.docx"][:-40], "damaged"),
        ("old.doc", b"\xd0\xcf\x11\xe0" + bytes(99), "save it as DOCX"),
        ("lamp.gram", b"#JSGF V1.0;\ngrammar lamp;", "is a grammar, not prose; .* --grammar"),
        ("cut.json", b'[{"text":\n', "line 2: not JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_if_named_and_skipped_if_found(read, tmp_path, caplog, name, content, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}") as refusal:
        read(name, content)
    (tmp_path / "notes.txt").write_text("Reef the jib.")
    account = ReadingAccount()
    assert [text for _, text in read_prose([tmp_path], account=account)] == ["Reef the jib."]
    assert account == ReadingAccount(read=[str(tmp_path / "notes.txt")], skipped=[str(tmp_path / name)])
    assert str(refusal.value) in caplog.text


@pytest.mark.parametrize(
    "pack",
    [
        lambda text: zipped({"a.txt": text}),
        lambda text: zipped({f"{n}.zip": zipped({"a.txt": text[:900_000]}) for n in range(4)}),
        lambda text: docx(word_paragraphs(text)),
        lambda text: gzip.compress(text.encode()),
        lambda text: lzma.compress(text.encode(), preset=0),
        lambda text: pdf([[(700, text)]]),
    ],
    ids=["zip", "nested", "docx", "gzip", "xz", "pdf"],
)
def test_what_expands_too_far_is_refused(read, monkeypatch, pack):
    monkeypatch.setattr("relisten.common.expansion.ALWAYS_ALLOWED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="expands past the limit"):
        read("file", pack(" " * 4_000_000))


def test_archives_may_not_nest_without_end(read):
    content = b"Reef the jib."
    for _ in range(4):
        content = zipped({"inner": content})
    with pytest.raises(InputError, match="nested past the limit"):
        read("a.zip", content)


def test_no_other_file_is_opened(read, tmp_path):
    other = tmp_path / "other.txt"
    other.write_text("Leaked.")
    entity = f'<!DOCTYPE a [<!ENTITY other SYSTEM "{other.as_uri()}">]>'
    assert read("a.xml", f"{entity}<a>Reef &other; it.</a>") == "reef it\n"
    assert read("a.docx", docx(word_paragraphs("Reef &other; it."), prologue=entity)) == "reef it\n"
    assert read("a.tex", rf"Reef \input{{{other}}} it.") == "reef it\n"
    assert read("a.rst", f".. include:: {other}\n\nReef it.") == "reef it\n"


def test_a_saved_page_is_read_without_its_folder(tmp_path):
    (tmp_path / "log_files").mkdir()
    (tmp_path / "log_files" / "frame.html").write_text("<p>Buy now.</p>")
    (tmp_path / "log.html").write_bytes('<meta charset="koi8-r"><p>привет</p>'.encode("koi8-r"))
    assert [text for _, text in read_prose([tmp_path])] == ["привет\n"]


@pytest.mark.parametrize(
    "text",
    [
        "PMH: asthma.\nDH: none.\nPlan: rest.\n",
        "John 3:16\nIt is often quoted.\n",
        "We meet at 10:30\nand leave at 11:45\n",
    ],
)
def test_headings_and_times_in_prose_are_no_speakers(tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    assert [prose for _, prose in read_prose([tmp_path])] == [text]


@pytest.mark.parametrize(
    ("broken", "mended"),
    [
        ("brady-\ncardia", "bradycardia"),
        ("evidence-\nbased", "evidence-based"),
        ("short-\ner", "shorter"),
        ("pre-\nand post", "pre- and post"),
        ("co-op or co-\nop", "co-op or co-op"),
        ("I was go-\nYes", "I was go-\nYes"),
    ],
)
def test_a_word_broken_at_a_line_end(broken, mended):
    assert join_hyphenated_words(broken) == mended


@pytest.mark.parametrize(
    ("text", "sign"),
    [("QUJD" * 19 + "\n", "encoded data"), ("if (a) { b = f(c); }\n", "code"), ("12.5 17.25 1900\n", "numbers")],
)
def test_junk_is_named(read, caplog, text, sign):
    read("prose.txt", "We paid $12 (in cash) for 3 lamps on March 3, 1998, and went home.\n" * 9)
    assert not caplog.text
    read("a.txt", text * 9)
    assert f"a.txt: looks like junk, as much of it is {sign}" in caplog.text


def test_progress_is_logged_without_a_terminal(read, monkeypatch, caplog):
    monkeypatch.setattr("relisten.common.text._SECONDS_BETWEEN_PROGRESS_LINES", -1)
    with caplog.at_level(logging.INFO, "relisten"):
        read("a.pdf", pdf([[(400, "One.")], [(400, "Two.")]]))
    assert "a.pdf, page 2 of 2" in caplog.text
