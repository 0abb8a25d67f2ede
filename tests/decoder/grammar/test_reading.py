"""Grammars as people write them give the sentences that they mean, and faulty ones give their file and line."""

import math
import re

import pytest

from relisten import InputError
from relisten.decoder.grammar.automaton import START
from relisten.decoder.grammar.reading import read_grammar
from relisten.lexicon.terms.term_lists import read_terms

HEADER = "#JSGF V1.0;\ngrammar lamp;\n"


def sentences(grammar, most_words=4):
    """Each sentence of up to so many words, with its weight."""
    found = {}
    paths = [(START, (), 0.0)]
    for _ in range(most_words):
        paths = [
            (arc.target, (*words, arc.word), weight + arc.weight)
            for state, words, weight in paths
            for arc in grammar.arcs
            if arc.source == state
        ]
        found |= {
            " ".join(words): weight + grammar.finals[end] for end, words, weight in paths if end in grammar.finals
        }
    return found


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, language="en", **others):
        folder = tmp_path / "grammars"
        for name, text in {"lamp": content, **others}.items():
            path = folder / f"{name.replace('_', '/')}.gram"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_grammar(folder / "lamp.gram", language)

    return write_and_read


@pytest.mark.parametrize(
    ("rules", "meant"),
    [
        ("public <a> = lights (on | off);", "lights on, lights off"),
        ("public <a> = [please] stop [now];", "stop, please stop, stop now, please stop now"),
        ("public <a> = go; <unused> = stay; public<b>=stop;;", "go, stop"),
        ("public <a> = go very* far;", "go far, go very far, go very very far"),
        ("public <a> = (hip hop)+;", "hip hop, hip hop hip hop"),
        ("public <a> = [[go]*]+ | <NULL>;", "go, go go, go go go, go go go go"),
        ("public <a> = go | stop and <a> {again} <NULL>;", "go, stop and go"),
        ("public <a> = up [<b>]; <b> = down <a>;", "up, up down up"),
        ('public <a> = on {x = "1"; \\} } {y} | off{0};', "on, off"),
        ('public <a> = "New York" | "say \\"hi\\"" | "and/or";', "new york, say hi, and or"),
        ("public <a> = go <NULL> on | stop <VOID> | <VOID>;", "go on"),
        ("/** a;\n * b */ public <a> = // c;\n go /* | d */ on;\n# e", "go on"),
        ("public <a> = /0/ never | /2.5f/ go | /1e1/ stop;", "go, stop"),
        ("public <a> = Channel 21 | 50%;", "channel twenty one, fifty percent"),
        ("public <a> = <lamp.b> public grammar; <b> = import;", "import public grammar"),
    ],
)
def test_jsgf(read, rules, meant):
    assert set(sentences(read(HEADER + rules))) == set(meant.split(", "))


def test_weights_are_relative_to_the_likeliest_alternative(read):
    grammar = read("public <a> = /8/ go on | /2/ go <b>; <b> = /1/ up | /4/ <NULL>;")
    assert sentences(grammar) == pytest.approx({"go on": 0, "go": math.log(1 / 4), "go up": math.log(1 / 16)})


@pytest.mark.parametrize(
    "content",
    [
        "#JSGF V1.0 ISO8859-1 pt;\r\ngrammar luz;\r\npublic <ação> = não;".encode("latin-1"),
        "#JSGF v1.0 UTF-8 pt-PT\npublic <a> = NÃO;".encode("utf-8-sig"),
        "#JSGF V1.0;\npublic <a> = não;".encode("utf-16"),
    ],
)
def test_encodings(read, content):
    assert set(sentences(read(content, "pt"))) == {"não"}


@pytest.mark.parametrize(
    "content",
    [
        "Lights on!\r\n\r\n# the radio\r\n  Channel 5\r\nlights on",
        "1. Lights on\n- channel five\n",
        '["lights on", "channel five", "[unk]"]',
    ],
)
def test_lists_of_phrases(read, content):
    assert set(sentences(read(content))) == {"lights on", "channel five"}


def test_a_list_in_python_and_a_models_terms():
    terms = read_terms(["k8s = K EY T S"], "en")
    assert set(sentences(read_grammar(["Restart k8s", "stop"], "en", terms))) == {"restart k8s", "stop"}
    with pytest.raises(InputError, match="phrase 2: is not text"):
        read_grammar(["stop", 5], "en")
    with pytest.raises(InputError, match="has no commands"):
        read_grammar([], "en")


def test_imports_by_name_by_star_in_full_and_in_a_circle(read):
    grammar = read(
        HEADER + "import <com.acme.numbers.*>; import <polite.please>;\n"
        "public <a> = <please> <numbers.digit> | <com.acme.rooms.room>; public <stop> = stop;",
        com_acme_numbers="public <digit> = <odd> | two; <odd> = one;",
        polite="import <lamp.stop>; public <please> = please | <stop> and; public <thanks> = thanks;",
        rooms="public <room> = hall;",
    )
    assert set(sentences(grammar)) == {"please one", "please two", "stop and one", "stop and two", "hall", "stop"}


@pytest.mark.parametrize("name", ["../secret", "..secret", "/tmp/secret", "link", "linked.secret"])
def test_no_import_leaves_the_folder(read, tmp_path, name):
    (tmp_path / "secret.gram").write_text("public <word> = swordfish;")
    (tmp_path / "grammars").mkdir()
    (tmp_path / "grammars/link.gram").symlink_to(tmp_path / "secret.gram")
    (tmp_path / "grammars/linked").symlink_to(tmp_path)
    with pytest.raises(InputError, match=r"lamp\.gram: line 3: .* leads out of the grammar's folder"):
        read(f"{HEADER}import <{name}.word>; public <a> = <word>;")


@pytest.mark.parametrize(
    ("rules", "line", "cause"),
    [
        ("public <a> = go\n\npublic <b> = stop;", 3, "end it with ;"),
        ("public <a> = go\n on\n<b> = stop;", 4, "end it with ;"),
        ("public <a> = go\n", 3, "; should end"),
        ("\npublic <a> = (go |\n stop;", 4, "( is not closed"),
        ("public <a> = go);", 3, "found )"),
        ("public <a> = go |\n| stop;", 4, "where a word or a rule should be"),
        ("public <a> = go;\n/* stop", 4, "comment never ends"),
        ("public <a> = go {x;", 3, "tag never ends"),
        ('public <a> = "go;', 3, "quotation never ends"),
        ("public <a> = /-1/ go | /nan/ stop;", 3, "is no weight"),
        ("public <a> = go;\n<b> = <rooms>; <room> = hall;", 4, "did you mean <room>?"),
        ("public <a> = go;\n<a> = stop;", 4, "already defined"),
        ("<a> = go;", 3, "no rule is public"),
        ("public <a> = go |\n<a> on;", 4, "uses itself before its end"),
        ("public <a> = go <a>;", 3, "no command has a word"),
        ("public <a> = go | ???;", 3, "has no word to say"),
        ("import <missing.*>;", 3, "put missing.gram beside the main grammar"),
        ("import <one.hidden>;", 3, "has no public rule <hidden>"),
        ("import <one.*>; import <two.*>;\npublic <a> = <b>;", 4, "several imports have <b>"),
        ("public <a> = " + "(" * 999 + "go" + ")" * 999 + ";", 3, "nested over"),
        ("public " + "".join(f"<r{n}> = go <r{n + 1}>;" for n in range(999)) + "<r999> = go;", 3, "nested over"),
        ("public " + "".join(f"<r{n}> = <r{n + 1}> <r{n + 1}>;" for n in range(40)) + "<r40> = a b c d;", 3, "passes"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_one_line_with_its_place(read, rules, line, cause):
    with pytest.raises(InputError, match=rf"lamp.gram: line {line}: .*{re.escape(cause)}") as fault:
        read(HEADER + rules, one="public <b> = one; <hidden> = x;", two="public <b> = two;")
    assert "\n" not in str(fault.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("stop\nlights (on | off)", "line 2: a list of phrases cannot hold"),
        ("#ABNF 1.0;\n$a = go;", "write it as JSGF"),
        ("#JSGF V1.0 klingon;\npublic <a> = é;", "line 1: there is no encoding"),
        ("go\n" * 700_000, "too large"),
        ("\n", "has no commands"),
    ],
    ids=lambda value: value[:20],
)
def test_other_files_are_refused(read, content, cause):
    with pytest.raises(InputError, match=f"lamp.gram: .*{cause}"):
        read(content)


def test_a_fault_in_an_import_names_that_file(read):
    with pytest.raises(InputError, match=r"other\.gram: line 2: "):
        read("import <other.*>; public <a> = <b>;", other="\npublic <b> = [go;")


@pytest.mark.parametrize(
    "content",
    [
        "lights on # main\nlights off // other\n",
        "lights on /1e-20/\nlights off;\n",
        f"{HEADER}public <a> = lights on\n   # the main one\n | lights off;",
    ],
)
def test_comments_and_thresholds_are_not_said(read, content):
    assert set(sentences(read(content), most_words=8)) == {"lights on", "lights off"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("stop\nlights on; lights off", "line 2: holds a semicolon"),
        (f"{HEADER}public <a> = (please)? stop;", r"line 3: JSGF has no \? operator"),
        (f"{HEADER}import <numbers.gram>;", r"write <numbers.\*>"),
    ],
)
def test_habits_from_other_notations_get_a_remedy(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, numbers="grammar numbers; public <digit> = one;")
