import pytest

from relisten import InputError
from relisten.lexicon.terms import joined, read_terms


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Kubernetes", [("kubernetes", "")]),
        ("- GPT-4  # a model", [("gpt four", "")]),
        ("Windows 11", [("windows eleven", "")]),
        ("vitamin B C", [("vitamin b c", "")]),
        ("Grafana, Loki; Tempo", [("grafana", ""), ("loki", ""), ("tempo", "")]),
        ("grafana\t12", [("grafana", "")]),
        ("nginx(2) EH1 N JH IH0 N", [("nginx", "EH N JH IH N")]),
        ('"nginx","eh n jh ih n"', [("nginx", "EH N JH IH N")]),
        ("New Relic N UW R EH L IH K", [("new-relic", "N UW R EH L IH K")]),
        ("eau\tOW", [("eau", "OW")]),
        ("nginx = Engine X", [("nginx", "engine x")]),
        ("C#\tc sharp", [("c#", "c sharp")]),
        ("(k8s)=kates", [("k8s", "kates")]),
    ],
)
def test_the_forms_of_a_line(line, expected):
    terms = read_terms([line], "en")
    assert [(" ".join(term.heard_as), term.phones or " ".join(term.sounds_like)) for term in terms] == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [("nginx EH N JJ IH N", "'JJ' is not a phone"), ("nginx\tˈɛndʒɪn", "no pronunciation"), ("word " * 20, "too long")],
)
def test_a_wrong_line_is_named(tmp_path, line, cause):
    (path := tmp_path / "words.txt").write_text(f"fine\r\n{line}", encoding="utf-16")
    with pytest.raises(InputError, match=f"words.txt: line 2: .*{cause}"):
        read_terms(path, "en")


def test_a_line_without_words_does_not_vanish(caplog):
    assert read_terms(["???"], "en") == []
    assert "???" in caplog.text


def test_a_term_that_is_heard_whole_is_joined_in_the_text():
    terms = read_terms(["k8s = kates", "GPT-4"], "en")
    assert joined("k eight s runs gpt four\nok eight s\n", terms) == "k8s runs gpt four\nok eight s\n"
