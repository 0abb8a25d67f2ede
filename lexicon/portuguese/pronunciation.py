"""Lisbon pronunciations of Portuguese words, in Pera's 38 phonemes under their ASCII (ABCP) symbols.

This module handles exceptions, acronyms, and words with two stresses. `sound_rules` has the rules for the rest.
"""

import re
import unicodedata

from relisten.lexicon.portuguese.sound_rules import apply_sound_rules
from relisten.lexicon.portuguese.spelling import VOWELS

# The first parts of compounds, which keep their own vowels, by their spelling. Accents show how each is said.
_FIRST_PARTS = {
    part.translate(str.maketrans("áéó", "aeo")): part
    for part in """
    aéró agró autó bió cinó ecó elétró eléctró endó etnó fibró fotó gastró géó hétéró hidró hipó homó infó macró micró
    monó motó néó neuró ortó protó pseudó psicó rétró sóció télé térmó zóó hipér supér anti arqui multi póli semi
    """.split()
}
# One of those, before at least six more letters.
_FIRST_PART = re.compile(f"(?:{'|'.join(sorted(_FIRST_PARTS, key=len, reverse=True))})(?=.{{6}})")
_ADVERB = re.compile("(?P<adjective>.{3,}[aelrsz])mente")
# An adverb drops its adjective's accent. This finds the vowel that had it, as in "prática", "amável" and "diária".
_LOST_ACCENT = re.compile("[aeiou](?=[^aeiou]{1,3}ica$|vel$|ria$)")
_ACUTE = dict(zip("aeiou", "áéíóú", strict=True))
# Words with no stress of their own, and common ones that break the rules. Commas part phonemes, and hyphens syllables.
_EXCEPTIONS = {
    word: [syllable.split(",") for syllable in phonemes.split("-")]
    for word, phonemes in map(
        str.split,
        """
        a 6; as 6,S; o u; os u,S; e i; de d,@; do d,u; dos d,u,S; da d,6; das d,6,S; no n,u; nos n,u,S; na n,6;
        nas n,6,S; me m,@; te t,@; se s,@; lhe L,@; lhes L,@,S; vos v,u,S; que k,@; mas m,6,S; por p,u,r; ao a,w;
        aos a,w,S; para p,6-r,6; cada k,6-d,6; porque p,u,r-k,@; pelo p,@-l,u; pela p,@-l,6; pelos p,@-l,u,S;
        pelas p,@-l,6,S; ele e-l,@; eles e-l,@,S; dele d,e-l,@; deles d,e-l,@,S; aquele 6-k,e-l,@; este e,S-t,@;
        estes e,S-t,@,S; deste d,e,S-t,@; neste n,e,S-t,@; esse e-s,@; esses e-s,@,S; desse d,e-s,@; nesse n,e-s,@;
        mesmo m,e,Z-m,u; mesma m,e,Z-m,6; desde d,e,Z-d,@; vez v,e,S; dez d,E,S; hoje o-Z,@; sobre s,o-b,r,@;
        toda t,o-d,6; todas t,o-d,6,S; todos t,o-d,u,S; nosso n,O-s,u; posso p,O-s,u; logo l,O-g,u; quer k,E,r;
        qualquer k,w,a,h-k,E,r; mulher m,u-L,E,r; maior m,6,j-O,r; melhor m,@-L,O,r; menor m,@-n,O,r; pior p,j,O,r;
        agora 6-g,O-r,6; hora O-r,6; horas O-r,6,S; embora e~-b,O-r,6; governo g,u-v,e,r-n,u; doze d,o-z,@;
        têm t,y,j-y,j; põem p,o~,j-y,j; trouxe t,r,o-s,@
        """.split(";"),
    )
}
_CONSONANT_NAMES = {
    "b": "bê", "c": "cê", "ç": "cê", "d": "dê", "f": "éfe", "g": "guê", "h": "agá", "j": "jóta", "k": "cápa",
    "l": "éle", "m": "éme", "n": "éne", "p": "pê", "q": "quê", "r": "érre", "s": "ésse", "t": "tê", "v": "vê",
    "w": "dâbliu", "x": "chis", "z": "zê",
}  # fmt: skip
_FOREIGN_LETTERS = str.maketrans("èëìïîòöùûäñ", "éeíiióoúuan")
_LETTERS = re.compile(r"[^\W\d_]+")


def spoken_syllables(word: str) -> list[list[str]]:
    """Return the phonemes of each syllable of a word or phrase. There are none if it has letters of another script."""
    text = unicodedata.normalize("NFC", word.lower()).replace("'", "").translate(_FOREIGN_LETTERS)
    parts = _LETTERS.findall(text)
    if not set("".join(parts)) <= {*VOWELS, *_CONSONANT_NAMES}:
        return []
    return [syllable for part in parts for syllable in _pronounce(part)]


def _pronounce(word: str) -> list[list[str]]:
    """Pronounce a run of letters. With no vowel it is spelled out; an adverb or a compound is said in two parts."""
    if word in _EXCEPTIONS:
        return _EXCEPTIONS[word]
    if not _has_vowel(word):
        return [syllable for letter in word for syllable in apply_sound_rules(_CONSONANT_NAMES[letter])]
    adverb = _ADVERB.fullmatch(word)
    if adverb:
        adjective = _LOST_ACCENT.sub(lambda vowel: _ACUTE[vowel[0]], adverb["adjective"], count=1)
        return _pronounce(adjective) + apply_sound_rules("mente")
    first_part = _FIRST_PART.match(word)
    if first_part and _has_vowel(word[first_part.end() :]):
        rest = _respell_second_part(first_part[0], word[first_part.end() :])
        return apply_sound_rules(_FIRST_PARTS[first_part[0]]) + _pronounce(rest)
    return apply_sound_rules(word)


def _respell_second_part(first_part: str, rest: str) -> str:
    """Respell the rest of a compound so that, as a word of its own, it starts with the same sound."""
    if first_part.endswith("r"):
        return rest
    rest = re.sub(f"^s(?=[{VOWELS}])", "z", rest)  # Between vowels, a single s is voiced.
    return rest[1:] if rest.startswith(("ss", "rr")) else rest


def _has_vowel(letters: str) -> bool:
    return not set(letters).isdisjoint(VOWELS)
