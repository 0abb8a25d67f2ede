"""Languages other than English, with the real Whisper tiny. The clip is English: this checks the workings only."""

import pytest

import relisten
from relisten import InputError
from relisten.acoustic.audio import read_audio
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.first_pass.whisper.guided.guided_search import GuidedSearch
from relisten.decoder.first_pass.whisper.terms.field import Field
from relisten.decoder.first_pass.whisper.terms.general_model import ratio_to_general
from relisten.decoder.first_pass.whisper.terms.vocabulary import Entry
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import RecognitionOptions
from support.outside import require
from support.sailing import CLIP

ENGINE = "whisper-tiny"
TEXTS = {
    "de": "Wir reffen das Großsegel. Die Fock wird gerefft, bevor der Wind kommt.",
    "ru": "Мы берём рифы на гроте. Стаксель убирают до шквала.",
    "vi": "Chúng tôi cuốn buồm. Gió đang thổi rất mạnh ở Khánh Hoà.",
    "zh": "我们收起主帆。风来了,先收前帆。",
}


def build(folder, language, **options):
    (folder / "text.txt").write_text(TEXTS[language])
    return relisten.build(folder / "text.txt", folder / "model", language=language, **options)


@pytest.mark.parametrize(("language", "words"), [("de", 12), ("ru", 9), ("vi", 12), ("zh", 13)])
def test_a_model_is_built_from_text_alone(tmp_path, language, words):
    assert build(tmp_path, language, engine=ENGINE).words == words


@pytest.mark.parametrize("language", ["de", "vi"])
def test_a_model_transcribes_with_hotwords(tmp_path, language):
    try:
        WhisperNetwork.open(ENGINE)
    except InputError as error:
        require(False, f"{ENGINE} ({error})")
    build(tmp_path, language, engine=ENGINE)
    recogniser = relisten.Recogniser(tmp_path / "model", preset="fast")
    words = recogniser.transcribe(CLIP, hotwords=["Großsegel"]).words
    assert words
    assert all(0 <= word.confidence <= 1 and word.start <= word.end for word in words)


def test_text_leaves_the_anchor_alone_in_a_language_with_no_weights_of_its_own(tmp_path, monkeypatch):
    try:
        WhisperNetwork.open(ENGINE)
    except InputError as error:
        require(False, f"{ENGINE} ({error})")
    build(tmp_path, "de", engine=ENGINE)
    monkeypatch.delattr(GuidedSearch, "run")
    anchors = []
    for options in (
        RecognitionOptions(engine=ENGINE, language="de"),
        RecognitionOptions().with_inputs(model=tmp_path / "model"),
    ):
        engine = find_engine(options).load()
        segment = next(engine.segments(read_audio(CLIP, engine.sample_rate)))
        anchors.append(engine.draft(segment).words)
    assert anchors[0]
    assert anchors[0] == anchors[1]


def test_only_a_rare_word_with_a_capital_overrules_whispers_spelling(tmp_path):
    build(tmp_path, "de", engine=ENGINE)
    rare = [Entry(written, "", 1e-7, 1e-7) for written in ("hier-her", "McPom")]
    respeller = Field(rare, RecognitionOptions().with_inputs(model=tmp_path / "model"), [b" a"]).respeller
    assert list(map(respeller.respell, ["hierher", "Mcpom"])) == ["hierher", "McPom"]


def test_an_individual_word_model_needs_no_stop_list(tmp_path):
    build(tmp_path, "de", engine=ENGINE, second_pass="individual")
    assert ModelFolder.open(tmp_path / "model").individual


def test_pocketsphinx_names_the_engine_that_can(tmp_path):
    with pytest.raises(InputError, match="--engine whisper-small"):
        build(tmp_path, "de")
    assert not (tmp_path / "model").exists()


@pytest.mark.parametrize(
    ("language", "reference", "hypothesis", "rate"),
    [("ru", "Мы берём рифы, да", "мы берём риф да!", "25.0"), ("zh", "我们收起主帆。", "我们 收起 前 帆", "16.6")],
)
def test_wer_counts_words_or_characters(run, tmp_path, language, reference, hypothesis, rate):
    (tmp_path / "reference.tsv").write_text(f"a\t{reference}\n")
    (tmp_path / "hypothesis.tsv").write_text(f"a\t{hypothesis}\n")
    assert rate in run("wer", tmp_path / "reference.tsv", tmp_path / "hypothesis.tsv", "--language", language).out


def test_a_model_with_no_unigrams_to_divide_by_is_refused():
    with pytest.raises(InputError, match="give the ARPA file"):
        ratio_to_general(object(), "de")
