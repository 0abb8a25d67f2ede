"""`lm segment` and `lm kwic` from the command line."""

import csv
import io
import json

import openpyxl
import pytest

import relisten

TEXT = "Học sinh học sinh học. Học sinh đi học.\nSinh học là môn học 2 năm."
WORDS = "học sinh\nsinh học\nmôn học\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "text.txt").write_text(TEXT)
    (tmp_path / "words.txt").write_text(WORDS)
    return tmp_path / "text.txt", "--words", tmp_path / "words.txt"


def test_text_is_printed_segmented_or_becomes_a_table(run, files, tmp_path):
    lines = run("lm", "segment", *files, "--method", "longest").out.splitlines()
    assert lines == ["học_sinh học_sinh học", "học_sinh đi học", "sinh_học là môn_học hai năm"]
    assert "học_sinh học sinh_học" in run("lm", "segment", *files, "--nbest", 5).out
    (tmp_path / "test.txt").write_text("học_sinh học sinh_học")
    hits = []
    for options in (("--method", "longest"), ("--nbest", 5), ("--method", "expected")):
        assert run("lm", "segment", *files, *options, "-o", tmp_path / "words.arpa").status == 0
        hits.append(relisten.perplexity(tmp_path / "words.arpa", tmp_path / "test.txt", language=None).hit_rates[-1])
    assert hits[0] < hits[1] == hits[2]


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (("--method", "longest", "--nbest", 3), "no runners-up"),
        (("--variant", "pooled"), "add --nbest"),
        (("--weight", 0.5), "--segmented"),
        (("--marks", "sheet.csv"), "--method expected"),
    ],
)
def test_options_that_do_not_fit_are_named(run, files, tmp_path, options, remedy):
    result = run("lm", "segment", *files, *options, "-o", tmp_path / "words.rlm")
    assert (result.status, remedy in result.err) == (1, True)


def test_lists_are_read_as_for_a_build_and_never_overwritten(run, files):
    clean = run("lm", "segment", *files).out
    files[2].write_text("# thuật ngữ\nhọc sinh = học sinh\nsinh học, môn học\n")
    assert run("lm", "segment", *files).out == clean
    assert run("lm", "segment", *files, "-o", files[0]).status == 1
    files[0].write_text("橋を見る。川を渡る。")
    assert "add --characters" in run("lm", "segment", *files).err


def saved_as(rows, way, path):
    if way == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([1 if cell == "x" else cell for cell in row])
        path = path.with_suffix(".xlsx")
        book.save(path)
        return path
    delimiter, encoding = way
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([rows[0], *rows[:0:-1]])
    path.write_bytes(text.getvalue().encode(encoding, "replace"))
    return path


@pytest.mark.parametrize("way", [(",", "utf-8"), (";", "cp1252"), (",", "cp1258"), ("\t", "utf-16"), "xlsx"])
def test_marks_are_read_back_however_the_sheet_was_saved(run, files, tmp_path, way):
    assert run("lm", "kwic", *files, "--limit", 2, "-o", tmp_path / "sheet.csv").status == 0
    rows = list(csv.reader((tmp_path / "sheet.csv").read_text("utf-8-sig").splitlines()))
    assert [row[2] for row in rows[1:]] == ["học sinh"] * 2 + ["môn học"] + ["sinh học"] * 2
    rows[3][0] = "x"
    options = "--method", "expected", "--accuracy", 0.5, "-o", tmp_path / "words.counts"
    marks = saved_as(rows, way, tmp_path / "marked.csv")
    assert run("lm", "segment", *files, *options, "--marks", marks).status == 0
    assert "môn_học\t1\n" in (tmp_path / "words.counts").read_text()
    files[0].write_text(f"Có {TEXT}")
    assert "is not of this text" in run("lm", "segment", *files, *options, "--marks", marks).err


def test_the_word_list_recipe_on_a_users_texts(run, tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    (data / "general.txt").write_text(
        "橋/はし を/を 見る/みる\n" * 5 + "川/かわ を/を 渡る/わたる\n山/やま を/を 見る/みる\n"
    )
    for part in ("train", "dev", "test"):
        (data / f"{part}.txt").write_text("箸/はし を/を 使う/つかう\n" * 9)
    result = run("recipe", "word-list-adaptation", "--data", data, "-o", tmp_path / "out")
    assert result.status == 0, result.err
    for own in json.loads((tmp_path / "out/results.json").read_text())["segmenters"].values():
        assert [row["cer"] for row in own["models"].values()] == [0.25, *[0] * 6]


def test_a_sheets_cells_never_start_as_formulas(tmp_path):
    (tmp_path / "text.txt").write_text("=1+1 a b ＝2+2\n@x a b -3\n", "utf-8")
    (tmp_path / "words.txt").write_text("a b\n")
    relisten.kwic_sheet(tmp_path / "text.txt", tmp_path / "sheet.csv", words=tmp_path / "words.txt", language=None)
    rows = list(csv.reader((tmp_path / "sheet.csv").read_text("utf-8-sig").splitlines()))
    assert [row[1:4] for row in rows[1:]] == [["'=1+1", "a b", "'＝2+2"], ["'@x", "a b", "'-3"]]
