"""The guided search and the proposals by context, over a network whose probabilities are known."""

import math
import unicodedata

import pytest

from relisten.decoder.first_pass.whisper.beam_search import Beam
from relisten.decoder.first_pass.whisper.edit_scores import GUIDED_SEARCH_WEIGHTS
from relisten.decoder.first_pass.whisper.edits import distinct_edits
from relisten.decoder.first_pass.whisper.guided.context_proposals import ContextProposer
from relisten.decoder.first_pass.whisper.guided.guide import Guide
from relisten.decoder.first_pass.whisper.guided.guided_search import GuidedSearch
from relisten.decoder.first_pass.whisper.terms.hotwords import Hotwords
from relisten.lexicon.terms.term_lists import read_terms
from relisten.lm.table.hashed import HashedTable
from support.language_models import train, zipf_text
from support.scripted_whisper import END, ScriptedWhisper

SENTENCES = [
    "chứng khoán mỹ tăng",
    "tôi cần hóa đơn",
    "anh chơi bowling",
    "mũi khoan",
    "sức khỏe tốt",
    "bom",
    "phá",
    "làng",
]


@pytest.fixture(scope="module")
def ngrams():
    return HashedTable.from_model(train([line.split() for line in SENTENCES] * 20 + zipf_text(1), 3))


@pytest.fixture(scope="module")
def guide(ngrams):
    return Guide(ngrams, "vi", GUIDED_SEARCH_WEIGHTS)


def search(guide, probabilities, hotwords=(), known=()):
    network = probabilities if isinstance(probabilities, ScriptedWhisper) else ScriptedWhisper(probabilities)
    network.end_of_text = END
    terms = Hotwords(
        read_terms(list(hotwords), "vi") if hotwords else (), boost=1, in_text={}, general=None, language="vi"
    )
    guided = GuidedSearch(
        network.anchor(width=1),
        network.predictor,
        guide=guide,
        hotwords=terms,
        tokeniser=network,
        beam=Beam(8, 20.0),
        known=known,
    )
    return guided.run(100)


def text_of(guided):
    return " ".join(guided.anchor.words)


def test_the_context_mends_a_tone_and_the_unbiased_word_stays_as_a_rival(guide):
    guided = search(guide, {"Chứng kho|an Mỹ tăng.": 0.95, "Chứng kho|án Mỹ tăng.": 0.05})
    assert text_of(guided) == "Chứng khoán Mỹ tăng."
    guided = search(guide, {"Chứng khoán Mỹ tă|ng": 0.2, "Chứng khoán Mỹ t|ầng": 0.8})
    (rival,) = distinct_edits(guided.rivals, guided.anchor.words)
    assert (rival.first, rival.end, rival.words) == (3, 4, ("tầng",))
    assert rival.log_odds == pytest.approx(math.log(4), abs=1e-3)
    assert guided.added_departure(rival) < 0


def test_known_words_are_context_too(guide):
    probabilities = {"khoan": 0.7, "khoán": 0.3}
    assert text_of(search(guide, probabilities, known=["Chứng"])) == "khoán"
    assert text_of(search(guide, probabilities, known=["Mũi"])) == "khoan"


def test_fluent_text_that_sounds_unlike_the_unbiased_transcript_loses(guide):
    assert text_of(search(guide, {"bom phá làng": 0.6, "chứng khoán mỹ tăng": 0.4})) == "bom phá làng"
    assert text_of(search(guide, {"tôi cần": 0.6, "tôi cần hóa đơn": 0.4})) == "tôi cần"


def test_a_lone_mark_is_no_word_unless_the_unbiased_transcript_has_it(guide):
    network = ScriptedWhisper({"bom tô": 0.6, "bom _ tô": 0.4})
    network.token_bytes[network.encode(" _")[0]] = b" ..."
    assert not any("..." in rival.words for rival in search(guide, network).rivals)
    network = ScriptedWhisper({"bom _ tô": 1.0})
    network.token_bytes[network.encode(" _")[0]] = b" ..."
    assert text_of(search(guide, network)) == "bom ... tô"


def test_a_non_syllable_loses_to_a_syllable_but_a_loan_does_not(guide):
    assert text_of(search(guide, {"bị nghiêc": 0.8, "bị nghiệt": 0.2})) == "bị nghiệt"
    assert text_of(search(guide, {"bị stress": 0.6, "bị trét": 0.4})) == "bị stress"


def test_hotwords_count_in_the_search(guide):
    probabilities = {"ông Kidano": 0.9, "ông Kitano": 0.1}
    assert text_of(search(guide, probabilities)) == "ông Kidano"
    assert text_of(search(guide, probabilities, hotwords=["Kitano"])) == "ông Kitano"


def test_a_word_gains_alike_in_either_tone_placement_and_unicode_form(guide):
    _, state = guide.after_word(guide.start, "Sức")
    spellings = ["khỏe", "khoẻ", "Khoẻ,", unicodedata.normalize("NFD", "khoẻ")]
    assert len({guide.after_word(state, spelling) for spelling in spellings}) == 1
    older = guide.expected_gain(state, " khỏe".encode())
    assert guide.expected_gain(state, " khoẻ".encode()) == pytest.approx(older)
    assert guide.expected_gain(state, " khoẻ".encode()[:-1]) > guide.expected_gain(state, b" khoa")


def test_proposals_use_the_words_on_both_sides_and_mend_two_at_once(ngrams):
    proposer = ContextProposer(ngrams, {"bowling": "Bowling"}, "vi")

    def best(text):
        edits, terms = proposer.propose(text.split(), 1)
        (edit,) = [*edits, *(term.edit for term in terms)]
        return edit.first, edit.end, " ".join(edit.words), bool(terms)

    assert best("Chừng khoán Mỹ tăng.") == (0, 1, "Chứng", False)
    assert best("Tôi cần họa đến?") == (2, 4, "hóa đơn?", False)
    assert best("Anh chơi bâu linh.") == (2, 4, "Bowling.", True)
    for words in ([], ["..."], ["日本", "25%"]):
        assert proposer.propose(words, 0) == ([], [])
