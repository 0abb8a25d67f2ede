import pytest

from relisten import InputError
from relisten.lexicon.conllu import parse_conllu
from relisten.lexicon.normalise import read_spoken, read_tokenised

TREEBANK = """# text = Saiu do Porto, 21 vezes.
1\tSaiu\tsair\tVERB\t_\tNumber=Sing\t0\troot\t_\t_
2-3\tdo\t_\t_\t_\t_\t_\t_\t_\t_
2\tde\tde\tADP\t_\t_\t4\tcase\t_\t_
3\to\to\tDET\t_\tGender=Masc|Number=Sing\t4\tdet\t_\t_
4\tPorto\tPorto\tPROPN\t_\tGender=Masc\t1\tobl\t_\t_
4.1\tsaiu\tsair\tVERB\t_\t_\t_\t_\t_\t_
5\t,\t,\tPUNCT\t_\t_\t1\tpunct\t_\t_
6\t21\t21\tNUM\t_\t_\t7\tnummod\t_\t_

1\tSim\tsim\tINTJ\t_\t_\t0\troot\t_\t_
"""


@pytest.mark.parametrize(
    "text", [TREEBANK, TREEBANK.replace("\n", "\r\n"), TREEBANK.replace("\t", " "), TREEBANK.replace("\n\n", "\n")]
)
def test_tokens_are_the_words_that_one_would_say(tmp_path, text):
    path = tmp_path / "a.conllu"
    path.write_bytes(text.encode())
    ((first, second),) = read_spoken([path], "pt", None)
    assert [(one.form, one.tag) for one in first] == [
        ("saiu", "VERB"), ("do", "ADP+DET"), ("porto", "PROPN"), ("vinte", "NUM"), ("e", "NUM"), ("um", "NUM"),
    ]  # fmt: skip
    assert (first[1].features, second[0].form) == ({"Gender": "Masc", "Number": "Sing"}, "sim")


def test_a_treebank_serves_as_text_whatever_its_name(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text(TREEBANK)
    assert "".join(read_tokenised([path], None)) == "Saiu do Porto , 21\nSim\n"


def test_a_broken_line_is_named():
    with pytest.raises(InputError, match="a: line 6: not CoNLL-U"):
        list(parse_conllu("a", TREEBANK.replace("\tPROPN\t_\tGender=Masc\t1\tobl\t_\t_", "")))
