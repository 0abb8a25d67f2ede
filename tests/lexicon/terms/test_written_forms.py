import pytest

from relisten import InputError
from relisten.lexicon.terms.written_forms import WrittenFormCounter, read_written_forms, write_written_forms


def forms_of(text):
    counter = WrittenFormCounter()
    counter.add(text)
    return counter.usual_forms()


def test_a_word_has_its_usual_spelling_and_the_count_of_all_its_spellings():
    forms = forms_of("Ask the Ur-Quan. The UR-QUAN and the Ur-Quan use gRPC, C++ and Node.js on 2 EC2 hosts.")
    assert forms["Ur-Quan"] == 3
    assert forms["the"] == 3
    assert {"ask", "gRPC", "C++", "Node.js", "EC2"} < set(forms)
    assert "2" not in forms


def test_capitals_that_only_open_a_sentence_or_fill_a_line_are_ignored():
    assert set(forms_of("Dyspnea. Dyspnea!\nSEVERE CHEST PAIN\nCOPD.")) == {
        "dyspnea",
        "severe",
        "chest",
        "pain",
        "COPD",
    }


def test_the_file_is_read_back_and_damage_is_named(tmp_path):
    path = tmp_path / "forms.tsv"
    write_written_forms({"Zoë": 2, "gRPC": 1}, path)
    assert read_written_forms(path) == {"Zoë": 2, "gRPC": 1}
    path.write_text("Zoë 2\n")
    with pytest.raises(InputError, match=r"forms\.tsv: is damaged"):
        read_written_forms(path)
