import textwrap

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten import InputError
from relisten.lexicon.normalise import spoken_words, tokenise

PROSE = (
    "Mr. Hale paid $12.50 for the lamp on March 3, 1998, and carried it home through the rain. Was it worth the "
    "trouble? His sister didn't think so; she had seen a better one for half the price."
)


def documents(text, language):
    return [[line.split() for line in part.strip().split("\n")] for part in tokenise(text, language).split("\n\n")]


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("Mr. and Mrs Hale", "mister and missus hale"),
        ("“It’s well-known”—isn't it?", "it's well known isn't it"),
        ("$12.50", "twelve dollars and fifty cents"),
        ("£1 or €3m", "one pound or three million euros"),
        ("in 1984", "in nineteen eighty four"),
        ("1,250 men", "one thousand two hundred and fifty men"),
        ("3.14", "three point one four"),
        ("the 21st", "the twenty first"),
        ("2024-03-05", "march fifth twenty twenty four"),
        ("at 9:05 pm", "at nine oh five p m"),
        ("5 km at 20%", "five kilometers at twenty percent"),
        ("the 1960s", "the nineteen sixties"),
        ("1½ cups", "one and one half cups"),
        ("Chapter XIV", "chapter fourteen"),
        ("Henry VIII", "henry the eighth"),
        ("the book I read", "the book i read"),
        ("St. Paul on 5th St.", "saint paul on fifth street"),
        ("the U.S. & Spain", "the u s and spain"),
        ("<b>Tom &amp; Jerry&#39;s</b>", "tom and jerry's"),
        ("‘Mr. Hale,’ said she", "mister hale said she"),
        ('===== <a href="/x.html">see</a> [this](docs/x.md) +--+', "see this"),
        ("Acme™ C++", "acme c plus plus"),
        ("10%-20% or $5-$9", "ten percent to twenty percent or five dollars to nine dollars"),
        ("5€ or 50¢", "five euros or fifty cents"),
        ("1 000 000 at 7.30pm", "one million at seven thirty p m"),
        ("3 may go on 4 May 1990", "three may go on the fourth of may nineteen ninety"),
        ("_naïve_ <unk>", "naïve"),
    ],
)
def test_written_forms_become_spoken(written, spoken):
    assert spoken_words(written, "en") == spoken.split()


def test_sentences_end_at_stops_but_not_at_titles_or_decimals():
    (document,) = documents(PROSE, "en")
    assert [(words[0], words[-1]) for words in document] == [
        ("mister", "rain"),
        ("was", "trouble"),
        ("his", "so"),
        ("she", "price"),
    ]


@pytest.mark.parametrize("width", [40, 60, 72, 100])
def test_wrapping_and_case_change_nothing(width):
    assert list(documents(textwrap.fill(PROSE, width).upper(), "en")) == list(documents(PROSE, "en"))


@pytest.mark.parametrize("language", ["en", None])
def test_unpunctuated_text_has_a_sentence_a_line_and_documents_between_blank_lines(language):
    assert list(documents("one two\nthree\n\nfour\n", language)) == [[["one", "two"], ["three"]], [["four"]]]


def test_one_question_mark_does_not_join_a_list_of_commands():
    lines = [
        "turn on the kitchen lights and dim the hall",
        "what is the weather like in boston today?",
        "play some music",
    ]
    assert list(documents("\n".join(lines), "en")) == [[line.rstrip("?").split() for line in lines]]


@given(st.text() | st.text("0123456789.,:/-$%' stndrhamy"))
def test_any_text_gives_words_without_digits_or_spaces(text):
    for word in spoken_words(text, "en"):
        assert word and not any(letter.isdecimal() or letter.isspace() for letter in word)


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="choose from: en"):
        spoken_words("text", "tlh")


def test_vietnamese_becomes_syllables():
    assert documents("Năm 2014, giá vi-rút tăng 1,5%. Còn 1.000 người!", "vi") == [
        [
            "năm hai nghìn không trăm mười bốn giá vi rút tăng một phẩy năm phần trăm".split(),
            "còn một nghìn người".split(),
        ]
    ]


@pytest.mark.parametrize("language", ["en", "vi", "pt"])
def test_markup_is_passed_over_alike(language):
    assert spoken_words('<A HREF="u">ba\u00adna</A>&NBSP;la https://a.b/c', language) == ["bana", "la"]
