import pytest

from relisten.lexicon.normalise import read_tokenised

SRT = """1
00:00:01,000 --> 00:00:03,500
{\\an8}<i>We restarted the
pods</i> at dawn, and

2
00:00:03,500 --> 00:00:05,000 X1:40 X2:600
[door slams]
then 12 failed.
3
00:00:05,000 --> 00:00:06,000
- Why?
"""
VTT = """WEBVTT Kind: captions

NOTE checked 3 times

opening
00:01.000 --> 00:03.500 align:start
<v Ann>We restarted<00:02.000><c> the pods</c>

00:03.500 --> 00:04.000
We restarted the pods
at dawn, and then 12 failed.

00:05.000 --> 00:06.000
&gt;&gt; Why?"""
SBV = "0:00:01.000,0:00:03.500\nWe restarted the pods at dawn,\n\n0:00:03.500,0:00:06.000\nand then 12 failed. Why?\n"


def read(tmp_path, text, encoding="utf-8", name="file"):
    path = tmp_path / name
    path.write_bytes(text.encode(encoding))
    return "".join(read_tokenised([path], "en"))


@pytest.mark.parametrize("text", [SRT, VTT, SBV], ids=["srt", "vtt", "sbv"])
def test_only_what_is_said_is_read(tmp_path, text):
    said = "we restarted the pods at dawn and then twelve failed\nwhy\n"
    assert read(tmp_path, text) == read(tmp_path, text.replace("\n", "\r\n"), "utf-16") == said


def test_without_punctuation_a_cue_is_a_sentence(tmp_path):
    text = "1\n00:00:01,000 --> 00:00:02,000\nturn on\nthe lights\n\n2\n00:00:02,000 --> 00:00:03,000\nplay music\n"
    assert read(tmp_path, text) == "turn on the lights\nplay music\n"


def test_prose_about_subtitles_stays_prose(tmp_path):
    assert read(tmp_path, "A cue starts so:\n00:00:01,000 --> 00:00:02,000\nhello").startswith("a cue starts so")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a",
            "<!DOCTYPE html><html><style>p { top: 1 }</style><script>go(2)</script><!-- no --><![if x]>"
            "<h1>Reef <b>th</b>e\njib</h1><p>It&rsquo;s <ins>a</ins> <a\nhref='x'>caf&eacute;</a>.</p></html>",
        ),
        ("a", '{"id": 1, "text": "Reef the jib."}\n{"text": "It\\u2019s a cafe\\u0301."}\n'),
        ("a.tsv", "client_id\tpath\tsentence\nf9\t1.mp3\tReef the jib.\nf9\t2.mp3\tIt's a café.\n"),
        ("a.csv", 'id,text\n1,"Reef the jib"\n2,"It\'s a café"\n'),
        ("text", "1272-128104-0000 REEF THE JIB\n1272-128104-0001 IT'S A CAFÉ\n"),
    ],
)
def test_the_text_is_found_in_what_holds_it(tmp_path, name, text):
    assert read(tmp_path, text, name=name) == "reef the jib\nit's a café\n"


def test_names_with_numbers_are_no_ids_and_prose_has_no_header(tmp_path):
    assert read(tmp_path, "RTX-4090 card\nXK-5500 valve\n").startswith("rtx")
    assert read(tmp_path, "arm\nbody\nhead\n", name="a.csv") == "arm\nbody\nhead\n"
    assert read(tmp_path, "word, text, sentence\none, two, three\n").startswith("word text")


def test_a_long_table_keeps_its_header_and_its_line_numbers(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("relisten.common.text._CHUNK_SIZE", 100)
    table = "id,text\n" + "7,reef the jib\n" * 50
    assert read(tmp_path, table, name="a.csv").split() == "reef the jib".split() * 50
    assert read(tmp_path, table + "8,one, two\n", name="a.csv").endswith("one two\n")
    assert "line 52: more cells" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "00:00:01.000 --> 00:00:04.000 Hello there.\n",
        "00:00:01.000,00:00:04.000,Hello there.\n",
        "WEBVTT\n\n00:01.000 --> 00:04.000 line:0\n\nHello there.\n",
        '{"messages": [{"content": "Hello there."}]}',
        '{"text": "Hello there.",\n "lang": "en"}',
    ],
)
def test_an_unusual_layout_does_not_lose_the_text(tmp_path, text):
    assert "hello there\n" in read(tmp_path, text)


def test_a_page_keeps_the_line_breaks_that_it_shows(tmp_path):
    assert read(tmp_path, "<html>go on<br>stop it<pre>sit\nstand</pre>").split("\n")[:2] == ["go on", "stop it"]
    assert read(tmp_path, "<html><pre>sit\nstand</pre>") == "sit\nstand\n"
