"""The `lexicon` commands."""

import json

import pytest

import relisten


def test_a_vietnamese_list_becomes_a_dictionary(run, tmp_path):
    words = tmp_path / "words"
    words.write_text("CẢNG\nhoà\nhòa\nsinh viên\nHIV\nмир\n")
    result = run("lexicon", "generate", words, "--language", "vi", "--units", "vniph")
    assert result.out.splitlines()[:3] == ["cảng K 3 AA NG", "hòa HH W 1 AA", "sinh_viên SH 0 IH NG V 0 IY AH N"]
    assert "hiv(2) " in result.out
    assert "left out: мир" in result.err
    assert run("lexicon", "generate", words, "--language", "vi", "--format", "kaldi", "-o", tmp_path / "k").out == ""
    assert [line.split()[0] for line in (tmp_path / "k").read_text().splitlines()][-2:] == ["hiv", "hiv"]


def test_long_vietnamese_words_are_not_taken_for_phones(tmp_path):
    words = tmp_path / "words"
    words.write_text("câu lạc bộ\nvô tuyến điện\n")
    assert list(relisten.generate_lexicon(words, language="vi")) == ["câu_lạc_bộ", "vô_tuyến_điện"]


def test_a_lexicon_is_checked_against_a_models_phones(run, tmp_path):
    english = tmp_path / "en.dict"
    relisten.generate_lexicon(["Reef", "quay side"], english)
    assert "reef R IY F\n" in english.read_text()
    assert run("lexicon", "check", english).status == 0
    vietnamese = tmp_path / "vi.dict"
    relisten.generate_lexicon(["mẹ", "má"], vietnamese, language="vi", units="vniph")
    result = run("lexicon", "check", vietnamese)
    assert (result.status, result.out) == (1, "5\tmẹ\n4\tmá\n")
    (tmp_path / "mdef").write_text(
        "0.3\n#base lft rt p attrib\n  M - - - n/a 0 0 N\n  4 - - - n/a 1 1 N\n AA M M i n/a\n"
    )
    assert relisten.check_lexicon(vietnamese, tmp_path) == {"5": ["mẹ"], "EH": ["mẹ"], "AA": ["má"]}


@pytest.mark.parametrize(
    "arguments", [("generate",), ("generate", "--language", "vi", "--units", "abcp"), ("generate", "x"), ("check", "x")]
)
def test_bad_input_gets_one_line(run, arguments):
    result = run("lexicon", *arguments)
    assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)


def test_the_recipe_runs_on_a_users_references(run, tmp_path):
    folder = tmp_path / "data/vi/text"
    folder.mkdir(parents=True)
    (folder / "news.tar.xz").write_text("Hoà bình ở Đắk, web.")
    (folder.parent / "pronunciations-hanoi.tsv").write_text("đi\tʔ ɗ i ˧˧\nma\tm ɔ ˧˧\nweb\tw ɛ p ˧˦\n")
    assert run("recipe", "lexicons", "--data", tmp_path / "data", "-o", tmp_path / "out").status == 0
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert results["hanoi"] == {"entries": 3, "native": 2, "agreement": 0.5, "wrong": ["ma"]}
    assert (results["coverage"]["vietnamese"], results["coverage"]["all"]) == (0.75, 0.6)
