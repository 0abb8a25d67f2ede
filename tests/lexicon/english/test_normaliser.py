import pytest

from relisten.lexicon.english.normaliser import sentences
from relisten.lexicon.normalise import spoken_words, tokenise

# A bar stands for a sentence end.
READINGS = {
    "Marked ST depression and severe MR. The rest is fine": "marked st depression and severe mr | the rest is fine",
    "Ask MR SMITH about VS Code": "ask mister smith about vs code",
    "AN MR SCAN OF MR HALE": "an mr scan of mister hale",
    "Dr. Roe parks on Oak Dr. daily": "doctor roe parks on oak drive daily",
    "She left Main St. The bus came": "she left main street | the bus came",
    "See Eq. 2, p. 14 and Figs. 3-4": "see equation two page fourteen and figures three to four",
    "The pt. took tea, jam etc. and left": "the pt took tea jam et cetera and left",
    "We sued Acme Inc. It lost": "we sued acme incorporated | it lost",
    "Phase I and stage IIIb, not the type I like": "phase one and stage three b not the type i like",
    "Give angiotensin II by IV": "give angiotensin two by iv",
    "Roe et al. (2019) agree [1, 4] (Lee & Kim, 2020)": "roe et al agree",
    "3×10⁻⁴ or 2^8 or x², as shown¹²": "three times ten to the minus fourth or two to the eighth or x squared as shown",
    "p<0.05, ≥18 and ~5": "p less than zero point zero five greater than or equal to eighteen and about five",
    "In her 30s she waited for 20s": "in her thirties she waited for twenty seconds",
    "Mon-Fri 8:30am–6pm": "monday to friday eight thirty a m to six p m",
    "June 5-7": "june fifth to seventh",
    "a €2-3bn deal": "a two to three billion euro deal",
    "GBP 40k/yr": "forty thousand pounds per year",
    "0.5-1.5 mcg/kg/min": "zero point five to one point five micrograms per kilogram per minute",
    "a 10-mL vial, 2 L/min": "a ten milliliter vial two liters per minute",
    "30 kg/m², in mg/dL": "thirty kilograms per square meter in milligrams per deciliter",
    "5 mW, 5 MW, 5G and 5g": "five milliwatts five megawatts five g and five grams",
    "72 beats/min, 90/60, 7/10": "seventy two beats per minute ninety over sixty seven out of ten",
    "a 1:10 dilution at 1:10": "a one to ten dilution at one ten",
    "Ring 867-5309, not 500-1000": "ring eight six seven five three zero nine not five hundred to one thousand",
    "v2.14.1 on 10.0.0.1": "v two point fourteen point one on one zero dot zero dot zero dot one",
    "FL240, runway 09R": "flight level two four zero runway zero nine right",
    "NF-κB and λόγος": "nf kappa b and λόγος",
    "Hit <Esc> <cough> <b>now</b>": "hit esc now",
    "It took 1h30m, then 9 ms. Ann left": "it took one hour thirty minutes then nine milliseconds | ann left",
    "She is 5'4\" and takes it q4-6h": "she is five foot four and takes it q four to six hours",
    "H2S in B12": "h two s in b twelve",
}


@pytest.mark.parametrize("written", READINGS)
def test_a_hard_sentence(written):
    assert " | ".join(map(" ".join, sentences(written))) == READINGS[written]


@pytest.mark.parametrize("written", READINGS)
def test_distant_words_change_no_reading(written):
    padding = "AND SO ON WE GO" if written.isupper() else "and so on we go"
    expected = f"{padding} {READINGS[written].replace('| ', '')} {padding}".lower()
    assert spoken_words(f"{padding}; {written}; {padding}", "en") == expected.split()


@pytest.mark.parametrize("language", ["en", "pt"])
def test_the_unknown_word_keeps_its_place_in_training_text(language):
    assert tokenise("Casa <unk> mar. <UNK> sol <unk>. Lua", language) == "casa <unk> mar\n<unk> sol <unk>\nlua\n"
