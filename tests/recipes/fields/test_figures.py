import pytest

from relisten.evaluation.term_errors import TermSet
from relisten.recipes.fields.changes import changed_passages
from relisten.recipes.fields.figures import compare, score_system
from relisten.recipes.fields.text_samples import write_text_sample


def scored(reference, hypothesis):
    return score_system({"a": reference}, {"a": hypothesis}, str.split, TermSet([["jib"]]))


def test_the_mean_ratio_weighs_fields_alike_and_the_pooled_one_by_their_errors():
    small = (scored("a jib", "a jib"), scored("a jib", "a job"))
    large = (scored("a b c d", "x x jib d"), scored("a b c d", "x x x d"))
    figures = compare([small, large])
    assert (figures["mean_ratio"], figures["ratio"], figures["difference"]) == (0.5, 0.75, -1 / 6)
    assert figures["terms"] == {"missed": 0, "baseline_missed": 1, "gained": 1, "extra_false": 1}
    assert compare([small[::-1]])["ratio"] is None


def test_one_long_recording_gets_an_interval_from_its_passages():
    words = [f"w{index}" for index in range(1000)]
    baseline = ["x" if index % 10 == 0 else word for index, word in enumerate(words)]
    system = baseline[:500] + words[500:]
    figures = compare([(scored(" ".join(words), " ".join(system)), scored(" ".join(words), " ".join(baseline)))])
    # Half of 20 passages keep their errors, so the ratio is binomial.
    assert figures["ratio_interval"] == pytest.approx((0.3, 0.7), abs=0.051)


def test_changed_passages():
    reference = "we gave apixaban at noon and then went home"
    before = scored(reference, "we gave a pixel ban at moon and then went home")
    after = scored(reference, "we gave apixaban at moon and then went")
    passages = changed_passages(before.alignments, after.alignments)
    assert [(one["reference"], one["before"], one["after"], one["change"]) for one in passages] == [
        ("apixaban", "a pixel ban", "apixaban", -3),
        ("home", "home", "", 1),
    ]
    assert (passages[0]["left"], passages[0]["right"]) == ("we gave", "at noon and then went")


def test_a_smaller_sample_of_text_is_part_of_a_larger_one(tmp_path):
    text = tmp_path / "text.txt"
    text.write_text(" ".join(f"This is sentence {index}." for index in range(50)))
    assert not write_text_sample(text, "en", 200, tmp_path / "whole")
    for words in (20, 100):
        assert write_text_sample(text, "en", words, tmp_path / str(words))
        assert len((tmp_path / str(words)).read_text().split()) == words
    assert (tmp_path / "100").read_text().startswith((tmp_path / "20").read_text())


def test_words_that_are_only_aligned_elsewhere_are_no_change_of_their_own():
    before = scored("a b c", "a x b c a x b c")
    after = scored("a b c", "a b c a b c")
    passages = changed_passages(before.alignments, after.alignments)
    assert sum(one["change"] for one in passages) == -2
    assert all(one["change"] < 0 for one in passages)
