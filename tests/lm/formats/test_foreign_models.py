"""Language models and lists that other toolkits wrote, as `transcribe` and `rescore` meet them."""

import pytest

import relisten
from support.external import NBEST
from support.sailing import CLIP, TEXT

ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99 <s>\n-0.5 </s>\n0.25 sail\n\n\\end\\\n"


def test_a_model_in_capitals_serves_as_the_same_in_lower_case(model, tmp_path):
    relisten.train_lm(TEXT, tmp_path / "lower.arpa", order=2)
    header, rest = (tmp_path / "lower.arpa").read_text().split("\\1-grams:")
    lines = [line if line.startswith("\\") else line.upper() for line in rest.split("\n")]
    (tmp_path / "upper.arpa").write_text(f"{header}\\1-grams:" + "\n".join(lines))
    lower, upper = (relisten.Recogniser(model, lm=tmp_path / f"{case}.arpa") for case in ("lower", "upper"))
    assert upper.transcribe(CLIP).words == lower.transcribe(CLIP).words


def test_a_positive_log_probability_is_clamped_with_a_warning(tmp_path, caplog):
    (tmp_path / "lm.arpa").write_text(ARPA)
    assert relisten.SentenceScorer(tmp_path / "lm.arpa").score("sail") == pytest.approx(-0.5)
    assert "above 0" in caplog.text


def test_a_dmp_file_is_named(tmp_path):
    (tmp_path / "lm.DMP").write_bytes(b"\x11\0\0\0Darpa Trigram LM\0" + bytes(99))
    with pytest.raises(relisten.InputError, match="sphinx_lm_convert"):
        relisten.SentenceScorer(tmp_path / "lm.DMP")


def test_the_remedy_for_hotwords_in_a_code_page_is_no_option(run, tmp_path):
    (tmp_path / "lists.jsonl").write_text(NBEST)
    (tmp_path / "terms.txt").write_bytes("Привет\nхорошо\n".encode("cp1251"))
    assert run("rescore", tmp_path / "lists.jsonl", "--hotwords", tmp_path / "terms.txt").err.endswith("as UTF-8\n")
