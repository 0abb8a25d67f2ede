import pytest

from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.written_forms import WrittenForms, label_texts
from relisten.decoder.output.transcript import Word
from support.scripted_ctc import LABELS, scripted_scores


def texts_of(names):
    return label_texts(names, Labels.of(names, len(names)))


@pytest.mark.parametrize(
    ("written", "searched", "expected"),
    [
        ("The U.S. and McCoy?", "the u s  and mccoy ", "The U.S. and McCoy?"),
        ("Dash bored, then", "dashhboard  then", "Dashhboard, then"),
        ('"Andre." NASE', " an re   nasa", '"An re." NASA'),
        ("oui ? Non", "oui   non", "oui? Non"),
    ],
)
def test_words_get_what_the_network_wrote_at_their_time(written, searched, expected):
    """Each character takes one unit of time in both texts."""
    words = []
    for text in searched.split():
        start = searched.index(text, round(words[-1].end) if words else 0)
        words.append(Word(text, start, start + len(text)))
    forms = WrittenForms(scripted_scores(written).argmax(axis=1), texts_of(LABELS), frame_s=0.5)
    assert " ".join(word.text for word in forms.apply(words)) == expected


def test_capitals_alone_are_no_letter_case():
    assert texts_of(["<pad>", "<unk>", "|", "A", "B", "'"]) is None
    assert texts_of(["<pad>", "|", "A", "B", "."]) == ("", " ", "a", "b", ".")
    assert texts_of(["<pad>", "▁The", "re"]) == ("", " The", "re")
