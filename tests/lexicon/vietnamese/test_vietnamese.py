import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import relisten
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.pronunciation.generating import rule_based_g2p
from relisten.lexicon.vietnamese.syllable import (
    TONE_MARKS,
    all_syllables,
    canonical_spelling,
    parse_syllable,
    split_off_tones,
)
from relisten.lexicon.vietnamese.units import UNITS
from relisten.recipes.lexicons.experiment import vietnamese_agreement

SYLLABLES = all_syllables()


@pytest.mark.parametrize(
    ("written", "parts"),
    [
        ("gì", ("gi", False, "i", "", 1)),
        ("gia", ("gi", False, "a", "", 0)),
        ("giũ", ("gi", False, "u", "", 2)),
        ("giếng", ("gi", False, "iê", "ng", 4)),
        ("ghi", ("g", False, "i", "", 0)),
        ("QUAY", ("c", True, "ă", "j", 0)),
        ("cua", ("c", False, "uô", "", 0)),
        ("nghiêng", ("ng", False, "iê", "ng", 0)),
        ("khuya", ("kh", True, "iê", "", 0)),
        ("yếu", ("", False, "iê", "w", 4)),
        ("mưa", ("m", False, "ươ", "", 0)),
        ("rượu", ("r", False, "ươ", "w", 5)),
        ("thuở", ("th", True, "ơ", "", 3)),
        ("tui", ("t", False, "u", "j", 0)),
        ("tuy", ("t", True, "i", "", 0)),
        ("oách", ("", True, "a", "ch", 4)),
    ],
)
def test_a_syllable_has_five_parts(written, parts):
    assert parse_syllable(written) == parts


@pytest.mark.parametrize(
    "written", ["", "ka", "ce", "ngi", "gha", "mat", "màt", "hóà", "miê", "mian", "ă", "fan", "ba ba"]
)
def test_what_the_spelling_rules_forbid_is_no_syllable(written):
    assert parse_syllable(written) is None


@given(st.sampled_from(SYLLABLES), st.data())
def test_a_tone_mark_may_stand_on_any_letter(syllable, data):
    letters, tones = split_off_tones(syllable)
    place = data.draw(st.integers(1, len(letters)))
    moved = unicodedata.normalize("NFC", letters[:place] + TONE_MARKS[sum(tones)] + letters[place:])
    assert canonical_spelling(moved) == syllable


def test_both_placements_are_one_word_in_scoring():
    assert spoken_words("hoà thuỷ khoẻ qúy hòan giá múa", "vi") == "hòa thủy khỏe quý hoàn giá múa".split()
    assert relisten.wer({"a": "HOÀ thuỷ"}, {"a": "hòa thủy"}, language="vi").wer == 0


def test_vniph_is_table_16_and_keeps_to_the_papers_phones():
    table = {
        "cảng": "K 3 AA NG",
        "mẹ": "M 5 EH",
        "nghĩa": "NG 2 IY AH",
        "tôi": "T 0 OY",
        "tùy": "T W 1 IY",
        "tú": "T 4 UH",
    }
    lexicon = relisten.generate_lexicon(None, language="vi", units="vniph")
    assert {word: lexicon[word][0] for word in table} == table
    phones = "0 1 2 3 4 5 AA AH AO AW AY B CH D EH ER EY F G HH IH IY K L M N NG OW OY P R S SH T UH UW V W WY Y Z"
    assert {phone for (pronunciation,) in lexicon.values() for phone in pronunciation.split()} == set(phones.split())


@pytest.mark.parametrize(
    ("word", "read_as"),
    [
        ("Sinh_viên", "sinh viên"), ("ôtô", "ô tô"), ("Đắk Lắk", "đắc lắc"), ("Krông", "cờ rông"), ("virus", "vi rút"),
        ("VTV", "vê tê vê"), ("HIV", "hát i vê"), ("FIFA", "phi pha"), ("UBND", "ủy ban nhân dân"),
        ("U23", "u hai mươi ba"),
    ],
)  # fmt: skip
def test_words_loans_and_acronyms(word, read_as):
    assert rule_based_g2p("vi", "tonal")(word)[0] == " ".join(
        UNITS["tonal"](parse_syllable(one)) for one in read_as.split()
    )


@given(st.text("aăâbcdđeêfghijklmnoôơpqrstuưvwxyzáạèỗñç", min_size=1, max_size=12), st.sampled_from(list(UNITS)))
def test_any_latin_word_has_a_reading(word, units):
    pronunciations = rule_based_g2p("vi", units)(word)
    assert all(pronunciations)
    assert pronunciations


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("15 21 105 1.005.000", "mười lăm hai mươi mốt một trăm lẻ năm một triệu không trăm lẻ năm nghìn"),
        ("1,25% và 091", "một phẩy hai mươi lăm phần trăm và không chín một"),
        ("ngày 02/04/2010", "ngày hai tháng tư năm hai nghìn không trăm mười"),
        ("hôm 3-1 thắng 3-1", "hôm ba tháng một thắng ba một"),
        ("2/3 và 15/3", "hai phần ba và mười lăm tháng ba"),
        ("lúc 9h30, 8g00", "lúc chín giờ ba mươi tám giờ"),
        ("5-7kg, 3 km/h, 1m60", "năm đến bảy ki lô gam ba ki lô mét trên giờ một mét sáu mươi"),
        ("$5, 2.000đ/m2, -3°C", "năm đô la hai nghìn đồng một mét vuông âm ba độ xê"),
        ("Q.3, TP.HCM thế kỷ XIX", "quận ba thành phố hồ chí minh thế kỷ mười chín"),
    ],
)
def test_the_normaliser(written, spoken):
    assert spoken_words(written, "vi") == spoken.split()


@given(st.text("0123456789٣.,/-:%$ hgmđa", max_size=80), st.sampled_from(["vi", "pt"]))
def test_no_digit_is_left_and_normalising_twice_changes_nothing(text, language):
    words = spoken_words(text, language)
    assert spoken_words(" ".join(words), language) == words
    assert bool(words) >= any(map(str.isdigit, text))


@pytest.mark.parametrize(("name", "units"), [("hanoi", "ipa"), ("saigon", "ipa-south")])
def test_it_agrees_with_wiktionary(data, name, units):
    result = vietnamese_agreement(data / f"vi/pronunciations-{name}.tsv", units)
    assert result["native"] > 0.9 * result["entries"]
    assert result["agreement"] > 0.995
