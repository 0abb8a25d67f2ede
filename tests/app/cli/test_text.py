import pytest

import relisten
from relisten.decoder.model.folder import ModelFolder
from relisten.lm.formats.tables import open_table
from support.documents import docx, word_paragraphs

PARAGRAPHS = ["Apixaban was stopped at 9 pm.", "We restart apixaban, as GPT-4 and the well-known guide say."]


@pytest.fixture
def notes(tmp_path):
    folder = tmp_path / "notes"
    folder.mkdir()
    (folder / "ward.docx").write_bytes(docx(word_paragraphs(*PARAGRAPHS)))
    (folder / "site.css").write_text("p { top: 0 }")
    return folder


def test_the_spoken_and_the_written_text(run, notes):
    assert run("text", notes).out.splitlines() == [
        "apixaban was stopped at nine p m",
        "we restart apixaban as gpt four and the well known guide say",
    ]
    assert run("text", notes, "--written").out.strip().split("\n\n") == PARAGRAPHS


def test_the_terms_can_be_given_back_as_a_list(run, notes, tmp_path):
    apixaban, gpt = relisten.text_terms(notes)
    assert (apixaban.written, apixaban.count, apixaban.spellings) == ("apixaban", 2, ("Apixaban", "apixaban"))
    assert apixaban.guessed
    assert (gpt.written, gpt.spoken) == ("GPT-4", "gpt four")
    assert "JH IY P IY T IY F AO R" in gpt.pronunciations
    listing = tmp_path / "terms.tsv"
    listing.write_text(run("text", notes, "--terms").out)
    relisten.build(notes, tmp_path / "model", base="none", words=listing)
    assert [term.written for term in ModelFolder.open(tmp_path / "model").listed_terms()] == ["apixaban", "GPT-4"]


def test_a_build_ends_with_an_account(run, notes, tmp_path):
    (notes / "dump.txt").write_text(("QUJD" * 19 + "\n") * 2)
    junk, files, terms, wrote = run("build", notes, "-o", tmp_path / "model", "--base", "none").err.splitlines()[-4:]
    assert "dump.txt: looks like junk" in junk
    assert "read 2 files, and skipped 1" in files
    assert terms.endswith("top new terms: apixaban, GPT-4")
    assert "from 21 words" in wrote


def test_a_listed_word_gains_in_proportion_to_its_weight(notes, tmp_path):
    relisten.build(notes, tmp_path / "model", base="none", words=["ketch:8", "yawl", "jib:-1"])
    table = open_table(ModelFolder.open(tmp_path / "model").second_pass)
    ketch, yawl = table.distribution(table.blank())[table.word_ids(["ketch", "yawl"])]
    assert ketch - yawl == pytest.approx(2.079, abs=0.02)
    assert "jib" not in table.words
