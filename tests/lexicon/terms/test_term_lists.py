import pytest

from relisten import InputError
from relisten.lexicon.terms.term_lists import join_terms, read_terms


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
        ("C#", [("c sharp", "")]),
        (".NET = dot net", [(".net", "dot net")]),
        ("Loki, nginx = engine x", [("loki", ""), ("nginx", "engine x")]),
        ("7\tLoki\tdashboard\t12%", [("loki", ""), ("dashboard", "")]),
        ("o\tLoki", [("loki", "")]),
        ("\uf0b7\tLoki", [("loki", "")]),
        ('nginx,"EH N JH",3', [("nginx", "EH N JH")]),
        ("a(2) EY", [("a", "EY")]),
        ("hmm 0.5 HH M", [("hmm", "HH M")]),
        ("Tan Ah Ng, Keflex ER", [("tan ah ng", ""), ("keflex er", "")]),
        ("Category;Term;Sounds like\nweb;nginx;engine x\nlogs;Loki", [("nginx", "engine x"), ("loki", "")]),
        ("Loki:2.5\nTempo|5\nketch /1e-20/", [("loki", ""), ("tempo", ""), ("ketch", "")]),
        ("EYE  AY1", [("eye", "AY")]),
        ('Glossary\nTerm,Definition\nketch,"a boat\nwith masts"\njib,a sail', [("ketch", ""), ("jib", "")]),
        ("# Boats\n\n| Term | Owner |\n|:--|---|\n| ketch | Ann |\n- jib", [("ketch", ""), ("jib", "")]),
        ('term,notes,phones\nnginx,"big, fast",engine x\nLoki,"see # 3",', [("nginx", "engine x"), ("loki", "")]),
        ("(k8s)=kates", [("k8s", "kates")]),
    ],
)
def test_the_forms_of_a_line(line, expected):
    terms = read_terms([line], "en")
    assert [(" ".join(term.heard_as), term.phones or " ".join(term.sounds_like)) for term in terms] == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nginx EH N JJ IH N", "'JJ' is not a phone"),
        ("nginx = ˈɛndʒɪn", "no pronunciation"),
        ("word " * 20, "too long"),
    ],
)
def test_a_wrong_line_is_named(tmp_path, line, cause):
    path = tmp_path / "words.txt"
    path.write_text(f"fine\r\n{line}", encoding="utf-16")
    with pytest.raises(InputError, match=f"words.txt: line 2: .*{cause}"):
        read_terms(path, "en")


def test_a_line_without_words_does_not_vanish(caplog):
    assert read_terms(["???", "% = percent"], "en") == []
    assert "'???', '%'" in caplog.text


def test_files_lines_and_mappings_all_serve(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text("nginx = engine x")
    assert read_terms([path, "Loki"], "en") == read_terms({"nginx": "engine x", "Loki": None}, "en") != []


def test_a_term_that_is_heard_whole_is_joined_in_the_text():
    terms = read_terms(["k8s = kates", "GPT-4"], "en")
    assert join_terms("k eight s runs gpt four\nok eight s\n", terms) == "k8s runs gpt four\nok eight s\n"


def test_numbers_are_counts_only_in_a_list_of_counted_words(caplog):
    words = "ketch jib sloop yawl boom".split()
    odd = ["John 3:16", "Space: 1999", "Nikon AW1"]
    for names in ([f"boeing {n}" for n in range(5)], odd):
        assert [term.written for term in read_terms(names, "en")] == names
    assert not caplog.text
    names = [f"{word.title()} 11" for word in words]
    assert [term.written for term in read_terms(names, "en")] == names
    assert "line 1 and 4 more: read as 'Ketch 11'" in caplog.text
    for form in ("{} 12", "     12 {}"):
        assert [term.written for term in read_terms(map(form.format, words), "en")] == words
    assert "taken for counts" in caplog.text


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (["Loki :2.5", "Tempo:3", "GPT-4 :2", "CLOSE UP :-2.0"], {"Loki": 2.5, "Tempo": 3, "GPT-4": 2, "CLOSE UP": -2}),
        (["nginx = engine x :4", "Loki:250.0"], {"nginx": 4, "Loki": 100}),
        (["John 3:16", "Windows 11", "ketch /1e-20/"], {"John 3:16": 1, "Windows 11": 1, "ketch": 1}),
        ({"EC2": 2, "Loki": -0.5, "nginx": "engine x"}, {"EC2": 2, "Loki": -0.5, "nginx": 1}),
    ],
)
def test_weights(source, expected):
    assert {term.written: term.weight for term in read_terms(source, "en")} == expected


@pytest.mark.parametrize("weight", [101, float("nan")])
def test_a_weight_out_of_range_is_refused(weight):
    with pytest.raises(InputError, match=r"Loki: a weight of .* is out of range"):
        read_terms({"Loki": weight}, "en")


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("ketch\t-30\njib,-2\nsloop -1.5", {"ketch": -30, "jib": -2, "sloop": -1.5}, ""),
        ("GPT-4:2\nS3|3\nLoki: 5\njib;0,5", {"GPT-4": 2, "S3": 3, "Loki": 5, "jib": 0.5}, ""),
        ("ketch 20", {"ketch": 20}, "line 1: read as 'ketch' with weight 20"),
        ("Ursus 20\nDea 15", {"Ursus": 20, "Dea": 15}, "taken for a weight"),
        ("ketch\t7", {"ketch": 7}, "if it is a count"),
        ("Windows 11", {"Windows 11": 1}, "a part of the term"),
        ("jib\ncovid 19", {"jib": 1, "covid 19": 1}, "line 2: read as 'covid 19'"),
        ('Windows 11\nLoki\n"route 20"', {"Windows 11": 1, "Loki": 1, "route 20": 1}, ""),
        ("a\t900\nb\t40\nc\t7\nd\t2\ne\t1", dict.fromkeys("abcde", 1), "taken for counts"),
        ("▁NE W ▁RE L IC :1.5 #0.3", {"NEW RELIC": 1.5}, ""),
        ("- **SLA**: service level agreement", {"SLA": 1, "service level agreement": 1}, ""),
        ("mean time to repair (MTTR)", {"mean time to repair": 1, "MTTR": 1}, ""),
        ("ketch – a boat with two masts, rigged fore and aft", {"ketch": 1}, "taken for a definition"),
        ("Star Trek: Voyager", {"Star Trek: Voyager": 1}, "taken for one name"),
        ("Sail,Notes\njib,Furl it early", {"jib": 1}, ""),
        ("id;Product name;Boost\n7;Loki;2,5\n8;jib;high", {"Loki": 2.5, "jib": 1}, "line 3: read as 'jib'"),
        ("Sail,Maker\njib,Acme", dict.fromkeys(("Sail", "Maker", "jib", "Acme"), 1), "every cell"),
        ('{"ketch": 20, "jib": null, "nginx": "engine x"}', {"ketch": 20, "jib": 1, "nginx": 1}, ""),
        ('["ketch", ["jib", -2]]', {"ketch": 1, "jib": -2}, ""),
        ('{"name": "a", "boost": 3, "phrases": [{"value": "jib", "boost": 9}, "yawl"]}', {"jib": 9, "yawl": 3}, ""),
        ('{"word": "jib", "weight": 2}\n{"word": "yawl"}', {"jib": 2, "yawl": 1}, ""),
    ],
)
def test_lists_as_people_and_other_tools_write_them(text, expected, warning, caplog):
    assert {term.written: term.weight for term in read_terms([text], "en")} == expected
    assert warning in caplog.text
    assert bool(caplog.text) == bool(warning)
