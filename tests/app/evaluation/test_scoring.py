import re
import shutil
import subprocess

import jiwer
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relisten
from relisten import Errors, InputError
from relisten.evaluation.score_report import score_text, write_score_html
from relisten.evaluation.significance import bootstrap_interval, paired_p_value
from support.language_models import zipf_text
from support.outside import require

texts = st.lists(st.sampled_from(["a", "b", "cc", "dd"]), max_size=9).map(" ".join)


def by_id(lines):
    return {f"s{index % 3}-{index}": line for index, line in enumerate(lines)}


@given(st.lists(st.tuples(texts, texts), min_size=1, max_size=6))
def test_totals_equal_jiwers(pairs):
    references, hypotheses = map(list, zip(*pairs, strict=True))
    ours = relisten.wer(by_id(references), by_id(hypotheses), language=None)
    theirs = jiwer.process_words(references, hypotheses)
    for name in ("substitutions", "deletions", "insertions", "wer"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name))
    assert ours.character_error_rate == pytest.approx(jiwer.cer(references, hypotheses))


def test_totals_and_speakers_equal_sclites(tmp_path):
    require(shutil.which("sctk"), "Debian's sctk")
    random = np.random.default_rng(0)
    sentences = zipf_text(0, sentences=90)
    edits = [lambda word: [word]] * 12 + [lambda _: [], lambda _: ["other"], lambda word: [word, "extra"]]
    hypotheses = [[new for word in words for new in random.choice(edits)(word)] for words in sentences]
    for name, lines in (("ref.trn", sentences), ("hyp.trn", hypotheses)):
        (tmp_path / name).write_text("".join(f"{' '.join(words)} ({key})\n" for key, words in by_id(lines).items()))
    command = "sctk sclite -r ref.trn trn -h hyp.trn trn -i rm -o rsum stdout".split()
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    rows = re.findall(r"\| (s\d|Sum) +\| +\d+ +(\d+) +\|(?: +\d+){4} +(\d+)", report)
    score = relisten.wer(tmp_path / "ref.trn", tmp_path / "hyp.trn", language=None)
    ours = {name: (part.reference_words, part.errors) for name, part in (score.speakers | {"Sum": score}).items()}
    assert ours == {name: (int(words), int(errors)) for name, words, errors in rows}


def test_a_worked_example():
    references = {"ann-1": "Mr. Hale has 2 boats.", "ann-2": "an island", "bo-1": "good night"}
    score = relisten.wer(references, {"ann-1": "mister hale had two boats", "ann-2": "an island too", "cy-1": "hello"})
    assert score.speakers == {"ann": Errors(1, 0, 1, 7), "bo": Errors(0, 2, 0, 2)}
    assert (score.wer, score.missing, score.extra) == (4 / 9, ["bo-1"], ["cy-1"])
    assert score.syllable_error_rate == 4 / 11
    assert score.alignments["ann-2"] == [("an", "an"), ("island", "island"), (None, "too")]
    assert ("has", "had", 1) in score.confusions
    assert "ann-2\nREF an island *\nHYP an island too\n              I" in score_text(score, alignments=True)


def test_an_empty_reference_counts_insertions():
    assert relisten.wer({"a": ""}, {"a": ""}).wer == 0
    assert relisten.wer({"a": ""}, {"a": "two words"}).wer == 2
    with pytest.raises(InputError, match="no utterances"):
        relisten.wer({}, {"a": "word"})


def test_lists_that_share_no_id_are_refused():
    with pytest.raises(InputError, match="shares no id"):
        relisten.wer({"a": "word"}, {"b": "word"})


def test_the_interval_is_near_the_binomial_one():
    low, high = bootstrap_interval([1] * 200 + [0] * 800, [1] * 1000)
    assert (low, high) == pytest.approx(0.2 + np.array([-1.96, 1.96]) * np.sqrt(0.2 * 0.8 / 1000), abs=0.002)


def test_the_paired_test_is_near_the_exact_sign_test():
    assert paired_p_value([1] * 8 + [-1] * 2) == pytest.approx(112 / 1024, abs=0.01)
    assert paired_p_value([0, 0, 0]) == 1


def test_a_better_system_has_a_negative_difference():
    references = by_id(["a b c d"] * 30)
    worse = by_id(["a b c x", "a b x x"] * 15)
    against = relisten.wer(references, references, against=worse, language=None).against
    assert (against.wer, against.difference) == (0.375, -0.375)
    assert against.interval[0] < -0.375 < against.interval[1] < 0
    assert against.p_value < 0.001


def test_users_text_is_escaped_in_html(tmp_path):
    score = relisten.wer({"<i>": "<script> a"}, {"<i>": "<u> a"}, language=None)
    write_score_html(score, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "<del>&lt;script&gt;</del>" in page
    assert not re.search("<script>|<i>|<u>", page)
