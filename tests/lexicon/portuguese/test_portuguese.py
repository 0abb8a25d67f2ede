import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.common.text import read_text
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.portuguese.pronunciation import _EXCEPTIONS
from relisten.lexicon.portuguese.spelling import written_syllables
from relisten.lexicon.portuguese.units import _VISEMES as PHONEMES
from relisten.lexicon.pronunciation.generating import rule_based_g2p
from relisten.recipes.lexicons.experiment import portuguese_agreement


@pytest.mark.parametrize(
    ("word", "units", "spoken"),
    [
        ("tudo", "abcp", "t u d u"), ("tudo", "syllable", "tu du"), ("tudo", "visyllable", "du du"),
        ("mapa", "visyllable", "pa pa"), ("papa", "visyllable", "pa pa"), ("mão", "abcp", "m 6~ w~"),
        ("bem", "abcp", "b y j"), ("mel", "abcp", "m E h"), ("correr", "abcp", "k u R e r"),
        ("velho", "ipa", "v ɐ ʎ u"), ("prata", "syllable", "pɾa tɐ"), ("dá-lhe", "ipa", "d a ʎ ə"),
        ("PSD", "syllable", "pe ɛ sə de"),
    ],
)  # fmt: skip
def test_the_reports_examples_and_others(word, units, spoken):
    assert rule_based_g2p("pt", units)(word) == [spoken]


@pytest.mark.parametrize(
    "word", ["car-ro", "qui-e-to", "ra-i-nha", "sa-iu", "cons-tru-ções", "bair-ro", "a-gra-dá-vel"]
)
def test_written_syllables(word):
    assert written_syllables(word.replace("-", "")) == word.split("-")


@given(
    st.one_of(
        st.text("abcçdefghijklmnopqrstuvwxyzáéíóúâêôàãõüè", min_size=1, max_size=14), st.sampled_from(list(_EXCEPTIONS))
    )
)
def test_any_word_keeps_to_the_38_phonemes(word):
    (spoken,) = rule_based_g2p("pt", "abcp")(word)
    assert len(PHONEMES) == 38
    assert set(spoken.split()) <= set(PHONEMES)


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("Sr.ª Deputada, V. Ex.ª disse-o", "senhora deputada vossa excelência disse-o"),
        ("o n.º 2 do art. 16.º, 3.ª vez", "o número dois do artigo décimo sexto terceira vez"),
        ("2 099 escolas, 1,5%", "dois mil e noventa e nove escolas um vírgula cinco por cento"),
        ("25/04/1974 às 2h30", "vinte e cinco de abril de mil novecentos e setenta e quatro às duas horas e trinta"),
        ("€1, 2.000.000 € e 16 km", "um euro dois milhões de euros e dezasseis quilómetros"),
    ],
)
def test_the_normaliser(written, spoken):
    assert spoken_words(written, "pt") == spoken.split()


def test_it_agrees_with_the_lisbon_dictionary(data, tmp_path):
    lines = read_text(data / "pt/pronunciations-lisbon.tsv.xz").split("\n")
    sample = tmp_path / "sample.tsv"
    sample.write_text("\n".join(lines[::10]))
    result = portuguese_agreement(sample)
    assert result["words"] > 3000
    assert result["phone_errors"] < 0.035
    assert min(result["written_syllables"], result["spoken_syllables"]) > 0.99


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("€2 milhões", "dois milhões de euros"),
        ("200 horas", "duzentas horas"),
        ("25º C", "vinte e cinco graus celsius"),
        ("100 km/h", "cem quilómetros por hora"),
    ],
)
def test_amounts_and_measures(written, spoken):
    assert spoken_words(written, "pt") == spoken.split()
