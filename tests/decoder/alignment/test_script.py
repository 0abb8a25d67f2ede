import pytest

from relisten.decoder.alignment.script import parse_script


def readings(text, language="en"):
    return [(word.text, " ".join(word.spoken)) for word in parse_script([text], language)]


def test_a_written_word_is_any_number_of_spoken_ones():
    assert readings("Dr. Lee paid $5.20 — twice!") == [
        ("Dr.", "doctor"),
        ("Lee", "lee"),
        ("paid", "paid"),
        ("$5.20", "five dollars and twenty cents"),
        ("—", ""),
        ("twice!", "twice"),
    ]


def test_words_are_read_in_their_context():
    texts, spoken = zip(*readings("We lost $5 million and 3 kg today."), strict=True)
    assert " ".join(spoken) == "we lost five million dollars and three kilograms today"
    assert dict(zip(texts[4:], spoken[4:], strict=True)) == {
        "and": "and",
        "3": "three",
        "kg": "kilograms",
        "today.": "today",
    }


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("pt", "São 21.", [("São", "são"), ("21.", "vinte e um")]),
        ("de", "Grüße, 21!", [("Grüße,", "grüße"), ("21!", "21")]),
        ("zh", "你好，世界。", [("你好，", "你 好"), ("世界。", "世 界")]),
    ],
)
def test_other_languages(language, text, expected):
    assert readings(text, language) == expected


def test_wrapped_lines_are_one_line_and_asides_are_sentences():
    text = "The tide had turned by then. We took in the jib\nand made for the quay [laughs] at once.\n\nNobody spoke.\n"
    script = parse_script([text], "en")
    assert [word.text for word in script if word.starts_line] == ["The", "Nobody"]
    assert [word.text for word in script if word.starts_sentence] == ["The", "We", "[laughs]", "at", "Nobody"]
