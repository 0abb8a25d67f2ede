import openpyxl
import pytest

from relisten import InputError, wer
from relisten.corpora.transcript_lists import Utterance, read_transcripts

LISTS = {
    "text": "s-1 well, hello\ns-2\n",
    "hyp.tsv": "s-1\twell, hello\ns-2\t\n",
    "header.tsv": "sentence\tpath\nwell, hello\tclips/s-1.mp3\n\ts-2.mp3\n",
    "sheet.csv": '\ufeffID,Text\r\ns-1,"well, hello"\r\n,\r\ns-2,\r\n',
    "titled.csv": "My recordings;;\nfile name;notes;transcript\nC:\\audio\\s-1.wav;loud;well, hello\ns-2;;",
    "nemo.json": '{"audio_filepath": "s-1.wav", "text": "well, hello"}\n{"id": "s-2", "text": ""}\n',
    "ref.trn": "well, hello (s-1)\n(s-2)\n",
}


@pytest.mark.parametrize("name", LISTS)
def test_every_format_reads_alike(tmp_path, name):
    (tmp_path / name).write_text(LISTS[name], newline="")
    assert read_transcripts(tmp_path / name) == {"s-1": Utterance("well, hello", "s"), "s-2": Utterance("", "s")}


def test_a_speaker_column_overrules_the_id(tmp_path):
    (tmp_path / "transcripts.csv").write_text("id,speaker,text\ns-1,ann,hello\n")
    assert read_transcripts(tmp_path) == {"s-1": Utterance("hello", "ann")}


def test_ids_with_spaces_and_very_long_texts(tmp_path):
    (tmp_path / "hyp.tsv").write_text("my talk\t\nmy walk\t\nc\thello\n")
    assert list(read_transcripts(tmp_path / "hyp.tsv")) == ["my talk", "my walk", "c"]
    (tmp_path / "ref.csv").write_text("id,text\na," + "word " * 50_000)
    assert len(read_transcripts(tmp_path / "ref.csv")["a"].text.split()) == 50_000


def test_lines_that_seem_to_lack_ids_get_a_warning(tmp_path, caplog):
    for content, warned in [("s-1 the cat\n", False), ("the cat\n", True)]:
        (tmp_path / "text").write_text(content)
        read_transcripts(tmp_path / "text")
        assert ("taken as its id" in caplog.text) == warned


def test_a_librispeech_folder(data):
    utterances = read_transcripts(data / "en/speech/test")
    assert set(utterances) == {path.stem for path in (data / "en/speech/test").rglob("*.flac")}
    assert len({utterance.speaker for utterance in utterances.values()}) == 20


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("text", "a one\na two\n", "line 2: the id 'a' appears twice"),
        ("list.tsv", "a\tann\tone\n", "three or more columns"),
        ("list.csv", "a,one\n", "no known header"),
        ("list.csv", "id,text\na,one, two\n", "line 2: more cells"),
        ("list.csv", 'id,text\na,"one\n', "quoting"),
        ("hyp.ctm", "a 1 0.0 0.3 one\na 1 0.3 0.2 two\n", "CTM and STM"),
        ("ref.stm", ";; times\na 1 ann 0.0 0.5 one two\n", "CTM and STM"),
        ("list.jsonl", '{"text": "one"}', "line 1: has no `id`"),
        ("ref.trn", "one (a)\ntwo\n", "line 2: a trn line"),
    ],
)
def test_a_bad_list_is_explained(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        read_transcripts(tmp_path / name)


@pytest.mark.parametrize("header", ["id,reference,hypothesis", "id,text,prediction", "id,Ground Truth,pred_text"])
def test_a_table_with_both_sides_gives_each_its_own(tmp_path, header):
    path = tmp_path / "both.csv"
    path.write_text(f"{header}\na,reef the jib now,leaf the jib\n")
    assert (wer(path, path).wer, wer(path, path).deletions) == (0.5, 1)


def test_a_workbook_and_an_id_as_a_mac_spells_it(tmp_path):
    book = openpyxl.Workbook()
    for row in [("ID", "Text"), (7, "one"), ("café", "two")]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    score = wer(tmp_path / "a.xlsx", {"7": "one", "cafe\u0301": "two"})
    assert (score.wer, score.reference_words) == (0, 2)


def test_a_reference_column_beside_the_text_is_remarked_on(tmp_path, caplog):
    path = tmp_path / "list.csv"
    path.write_text("id,text,reference\na,hello,doc-17\n")
    assert (read_transcripts(path)["a"].text, "not its reference column" in caplog.text) == ("hello", True)


def test_half_a_surrogate_pair_in_json_does_not_stop_the_report(tmp_path):
    path = tmp_path / "list.jsonl"
    path.write_text('{"id": "a\\ud800", "text": "hi \\ud800"}')
    assert wer(path, path, language=None, html=tmp_path / "a.html").alignments == {"a?": [("hi", "hi"), ("?", "?")]}
