"""Scoring written output: numbers, noise tags, the three normalisers, terms and BLEU."""

from itertools import chain, product

import jiwer
import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein
from whisper_normalizer.english import EnglishTextNormalizer

import relisten
from relisten import Errors, InputError
from relisten.corpora.transcript_lists import Utterance
from relisten.evaluation.choices import Choice, nearest_readings
from relisten.evaluation.score_report import score_text
from relisten.evaluation.utterance_alignment import Aligner
from support.sailing import TEXT

RIGHT_READINGS = {
    "125": ["one hundred twenty five", "a hundred and twenty-five", "one twenty five", "one two five"],
    "2005": ["two thousand five", "two thousand and five", "twenty oh five"],
    "1,500": ["fifteen hundred", "one thousand five hundred", "1500"],
    "1990": ["one thousand nine hundred ninety", "nineteen hundred and ninety"],
    "911": ["nine one one", "nine eleven"],
    "007": ["double oh seven"],
    "0.5 mg": ["point five milligrams", "zero point five milligrams"],
    "2.5": ["two and a half"],
    "$5.50": ["five fifty", "five dollars fifty", "five dollars and fifty cents"],
    "$120 million": ["a hundred twenty million dollars"],
    "110%": ["a hundred ten per cent"],
    "-4": ["negative four"],
    "3:30": ["half past three"],
    "4:45 p.m.": ["quarter to five pm", "four forty five p m"],
    "7:00": ["seven", "seven o'clock"],
    "March 5th, 2021": ["march the fifth two thousand twenty one", "the fifth of march twenty twenty one"],
    "101st": ["hundred and first", "one hundred first"],
    "3/4": ["three fourths"],
    "120/80": ["one twenty over eighty"],
    "100-150": ["a hundred to one fifty"],
    "555-010-4477": ["five five five oh one oh four four seven seven"],
}


def errors(reference, hypothesis, language="en"):
    return Errors.of(Aligner.named("spoken", language).align(Utterance(reference, ""), hypothesis)).errors


@pytest.mark.parametrize("written", RIGHT_READINGS)
def test_any_right_reading_of_a_number_on_either_side(written):
    for spoken in RIGHT_READINGS[written]:
        assert errors(f"it was {spoken} then", f"It was {written} then.") == 0, spoken
        assert errors(f"It was {written} then.", f"it was {spoken} then") == 0, spoken


@pytest.mark.parametrize(
    ("reference", "hypothesis", "count"),
    [
        ("one hundred twenty five", "126", 1),
        ("fifty", "15", 1),
        ("one two", "12", 2),
        ("one hundred twenty five", "one hundred and twenty five", 1),
        ("call 1,200", "call", 4),
        ("one and one hundred five", "1 and 105", 0),
    ],
)
def test_a_wrong_number_is_still_charged(reference, hypothesis, count):
    assert errors(reference, hypothesis) == count


def test_numbers_in_vietnamese_and_portuguese():
    assert errors("hai ngàn đồng và hai lăm người", "2000 đồng và 25 người", "vi") == 0
    assert errors("duzentas e duas casas", "202 casas", "pt") == 0
    assert errors("duzentas e três casas", "202 casas", "pt") == 1


words = st.lists(st.sampled_from("abc"), max_size=3).map(tuple)


@given(st.lists(st.lists(words, min_size=1, max_size=3), max_size=4), st.lists(st.sampled_from("abc"), max_size=8))
def test_the_chosen_readings_are_the_nearest_of_all(readings, other):
    def distance(chosen):
        return Levenshtein.distance(list(chain(*chosen)), other)

    chosen = nearest_readings([Choice(tuple(one)) for one in readings], other)
    assert distance(chosen) == min(map(distance, product(*readings)))


def test_noise_tags_are_no_words_but_an_aside_is():
    assert errors("we [door slams] began ++NOISE++ <unk>", "(upbeat music) We began. *laughs* [BLANK_AUDIO]") == 0
    assert errors("we began (as planned)", "we began") == 2


def test_the_three_normalisers():
    references = {"a": "um the colour is grey [cough]", "b": "I do not owe twenty dollars, Mr Hale"}
    hypotheses = {"a": "The color is gray.", "b": "I don't owe $20, mister Hall."}
    normalise = EnglishTextNormalizer()
    sides = [list(side.values()) for side in (references, hypotheses)]
    expected = jiwer.wer(*(list(map(normalise, side)) for side in sides))
    assert relisten.wer(references, hypotheses, normaliser="whisper").wer == expected == 1 / 11
    assert relisten.wer(references, hypotheses, normaliser="none").wer == jiwer.wer(*sides)
    with pytest.raises(InputError, match="spoken, whisper, none"):
        relisten.wer(references, hypotheses, normaliser="basic")


def test_terms_of_a_list(tmp_path):
    references = {"a": "we gave apixaban for atrial fibrillation and then apixaban again"}
    hypotheses = {"a": "We gave Apixaban for aerial fibrillation, warfarin then a pixel again. Warfarin."}
    terms = ["apixaban", "Atrial fibrillation", "warfarin"]
    score = relisten.wer(references, hypotheses, against=references, terms=terms, html=tmp_path / "a.html")
    assert score.terms.by_term == {"warfarin": (0, 0, 2), "apixaban": (1, 1, 0), "atrial fibrillation": (0, 1, 0)}
    assert (score.terms.recall, score.terms.precision, score.against.terms.recall) == (1 / 3, 1 / 3, 1)
    assert (score.terms.biased, score.terms.unbiased) == (Errors(2, 0, 1, 4), Errors(1, 0, 1, 6))
    assert score.as_json()["terms"]["b_wer"] == 0.75
    page = (tmp_path / "a.html").read_text()
    assert "B-WER 75.00%" in page
    assert "<b>apixaban</b>" in page


def test_the_terms_of_a_model_are_its_rare_words_and_its_listed_ones(tmp_path):
    relisten.build(TEXT, tmp_path / "model", base="none", words=["the ebb"])
    score = relisten.wer(
        {"a": "reef the jib before the ebb"}, {"a": "reef the job before the ebb"}, terms=tmp_path / "model"
    )
    assert score.terms.by_term["jib"] == (0, 1, 0)
    assert "before" not in score.terms.by_term


def test_bleu_is_sacrebleus():
    references = ["The cat sat on the mat.", "We went home at ten, as planned."]
    hypotheses = ["the cat sat on a mat .", "we went home at ten , as usual ."]
    score = relisten.wer(references, hypotheses, ids=False, bleu=True)
    assert score.bleu.score == sacrebleu.corpus_bleu(hypotheses, [references]).score
    assert score.bleu.lower_case == sacrebleu.corpus_bleu(hypotheses, [references], lowercase=True).score
    assert f"BLEU {score.bleu.score:.2f}" in score_text(score)


def test_a_long_recording_gets_an_interval_and_a_row_for_each_passage(tmp_path):
    reference = [f"w{index}" for index in range(1000)]
    hypothesis = ["x"] * 100 + reference[100:]
    score = relisten.wer(
        {"a": " ".join(reference)}, {"a": " ".join(hypothesis)}, language=None, html=tmp_path / "a.html"
    )
    assert score.interval[0] < score.wer == 0.1 < score.interval[1]
    assert "a, part 20" in (tmp_path / "a.html").read_text()
