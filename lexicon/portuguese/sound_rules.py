"""The grapheme-to-phoneme (G2P) rules of Lisbon Portuguese, for a regular word with one stress.

The word is first written as its syllables, with `-` between them, `#` at each end and `'` before the stressed vowel:
"casa" is `#c'a-sa#`. Ordered rules then rewrite its letters into one character for each phoneme: `#K'A-Zɐ#`.
Capitals and IPA letters are finished phonemes, which the rules for lower-case letters no longer match.
"""

import re

from relisten.lexicon.portuguese.spelling import BEFORE_TRUE_VOWEL, VOWELS, stressed_index, written_syllables
from relisten.lexicon.rewriting import apply_rules, rule

# The ABCP symbol of each phoneme's working character, where the two differ.
_ABCP_SYMBOLS = {
    "A": "a", "ɐ": "6", "Ã": "6~", "ɛ": "E", "E": "e", "Ẽ": "e~", "ə": "@", "Y": "y", "I": "i", "Ĩ": "i~", "ɔ": "O",
    "O": "o", "Õ": "o~", "U": "u", "Ũ": "u~", "J": "j", "W": "w", "Ŵ": "w~", "K": "k", "G": "g", "S": "s", "Z": "z",
    "ʃ": "S", "ʒ": "Z", "ɲ": "J", "ʎ": "L", "ɫ": "h",
}  # fmt: skip

# Any vowel, as a letter or as a phoneme, or the stress mark before one.
_VOWEL = f"[{VOWELS}'AɐÃɛEẼəYIĨɔOÕUŨ]"
_FRONT_VOWEL = "'?[eiyéíê]"
_SYLLABLE_END = "[-#]"
_NASAL_CODA = f"[mn](?=[ʃʒ]?{_SYLLABLE_END})"

_CONSONANTS = [
    rule("ch", "ʃ"),
    rule("lh", "ʎ"),
    rule("nh", "ɲ"),
    rule("ph", "f"),
    rule("h", ""),
    rule("y", "i"),
    rule("w", "W"),
    rule("k", "K"),
    rule("j", "ʒ"),
    rule("ç", "S"),
    # Before a front vowel the u of qu and gu is silent, except in words such as frequente and linguista.
    rule("qu(?='?[eê]n-[tc]'?[ei])(?<!#qu)(?<![^eion]-qu)", "KW"),
    rule("(?<=[ai]n-)gu(?='?[ií]s?-[tn])", "GW"),
    rule(f"qu(?={_FRONT_VOWEL})", "K"),
    rule(f"gu(?={_FRONT_VOWEL})", "G"),
    rule("q[uü]", "KW"),
    rule(f"g[uü](?={_VOWEL})", "GW"),
    rule("q", "K"),
    # c and g are soft before a front vowel.
    rule(f"c(?={_FRONT_VOWEL})", "S"),
    rule(f"g(?={_FRONT_VOWEL})", "ʒ"),
    rule("c", "K"),
    rule("g", "G"),
    # The strong r: carro, rato, honra.
    rule("r-r", "-R"),
    rule("(?<=#)r", "R"),
    rule("(?<=[lmns]-)r", "R"),
    rule("s-s", "-S"),
    # The four sounds of x.
    rule(f"(?<=#)e-x(?={_VOWEL})", "I-Z"),  # exame
    rule(f"(?<=#i-ne)-x(?={_VOWEL})", "-Z"),  # inexistente
    rule(f"(?<=#)'[eê]-x(?={_VOWEL})", "'E-Z"),  # êxito
    rule("(?<=#)ex-", "ɐJʃ-"),  # explicar
    rule("x#", "KS#"),  # tórax
    rule("(?<=[aeo][iu]-)x", "ʃ"),  # caixa
    rule("(?<=m'á-|r'ó-)x", "S"),  # máximo, próximo
    rule("(?:(?<=[aáoóuú])|(?<=f'i|[lns]'e)|(?<=fi|[lns]e))-x", "K-S"),  # táxi, fixo, anexar
    rule("x", "ʃ"),
    # s is voiced between vowels. At the end of a syllable, s and z are palatal and l is dark.
    rule(f"(?<={_VOWEL}-)s", "Z"),  # casa
    rule("(?<=tran-)s", "Z"),  # transição
    rule("[sz](?=-[bdGvʒlmnRZ])", "ʒ"),  # Lisboa
    rule(f"[sz](?={_SYLLABLE_END})", "ʃ"),  # festa
    rule("s", "S"),
    rule("z", "Z"),
    rule(f"l(?={_SYLLABLE_END})", "ɫ"),  # sal
]
_NASAL_VOWELS = [
    rule("ão", "ÃŴ"),
    rule("ã[ei]", "ÃJ"),
    rule("õe", "ÕJ"),
    rule("ã", "Ã"),
    rule("õ", "Õ"),
    rule("am#", "ÃŴ#"),  # falam
    rule("(?:[eéê]m|[eé]n(?=ʃ))(?=ʃ?#)", "YJ"),  # bem, homens
    rule("(?<=#m')ui(?=-t)", "ŨJ"),  # muito
    rule("(?<!')en#", "ɛn#"),  # hífen, whose n is said
    rule("(?<!')on#", "ɔn#"),  # cólon
    # Any other m or n that ends a syllable only makes its vowel nasal.
    rule(f"[aáâ]{_NASAL_CODA}", "Ã"),
    rule(f"[eéê]{_NASAL_CODA}", "Ẽ"),
    rule(f"[ií]{_NASAL_CODA}", "Ĩ"),
    rule(f"[oóô]{_NASAL_CODA}", "Õ"),
    rule(f"[uú]{_NASAL_CODA}", "Ũ"),
]
_DIPHTHONGS = [
    rule("(?<=')[aá]i", "AJ"),
    rule("ai", "ɐJ"),
    rule("[aá]u", "AW"),
    rule("éi", "ɛJ"),
    rule("[eê]i", "ɐJ"),
    rule("éu", "ɛW"),
    rule("eu", "EW"),
    rule("ói", "ɔJ"),
    rule("oi", "OJ"),
    rule("ou", "O"),
    rule("[uú]i", "UJ"),
    rule("iu", "IW"),
    rule("(?<=#')ao#", "AW#"),
]
# The vowels that keep their full quality, most of them because they are stressed.
_FULL_VOWELS = [
    rule("[aáà](?=ɫ)", "A"),  # altura
    rule("(?<=')a(?=-[mnɲ])", "ɐ"),  # cama
    rule("(?<=')a", "A"),
    rule("[áà]", "A"),
    rule("â", "ɐ"),
    rule("é", "ɛ"),
    rule("í", "I"),
    rule("ó", "ɔ"),
    rule("ô", "O"),
    rule("[uúü]", "U"),
    rule("(?<=')[eê](?=-[ʎɲʃʒ])", "ɐ"),  # tenho
    rule("ê", "E"),
    # Spelling does not show whether a stressed e or o is close or open, so these go by the commonest endings.
    rule("(?<=')e(?=-[mnZ]|r#|ʃ#|-S[ao]ʃ?#|-[td]oʃ?#|-taʃ?#|-[aoe])", "E"),  # pena, fazer, cabeça, medo
    rule("(?<=')e", "ɛ"),
    rule("(?<=')o(?=-[mnɲa]|r#|-r[ae]ʃ?#|-[^#-]*o#|ɫ|[rʃ]-[^#-]*o#)", "O"),  # boa, amor, novo, porto
    rule("(?<=')o", "ɔ"),
]
_UNSTRESSED_VOWELS = [
    # A few are not reduced.
    rule("e(?=[Kp]-|ɫ|r#|-S'ÃŴ|-t'Or)", "ɛ"),  # nível, direção, setor
    rule("o(?=[Kp]-|r#)", "ɔ"),  # adoptar, júnior
    rule("(?<=#)o", "ɔ"),
    rule("o(?=ɫ|r-)", "O"),  # voltar
    # e is raised at the start of a word and before a vowel.
    rule("(?<=#)e", "I"),
    rule("e(?=-'?[aoAɐÃɔOÕẼĨ])", "I"),  # teatro
    rule("a", "ɐ"),
    rule("e", "ə"),
    rule("o", "U"),
    rule("i", "I"),
    # An unstressed high vowel before another vowel is a glide, and their syllables merge.
    rule(f"(?<=[^'#-])I-(?={_VOWEL})", "J"),
    rule(f"(?<=[^'#-])U-(?={_VOWEL})", "W"),
]
_RULES = [*_CONSONANTS, *_NASAL_VOWELS, *_DIPHTHONGS, *_FULL_VOWELS, *_UNSTRESSED_VOWELS]


def apply_sound_rules(word: str) -> list[list[str]]:
    """Return the ABCP phonemes of each spoken syllable of a lower-case word."""
    syllables = written_syllables(word)
    stressed = stressed_index(syllables)
    syllables[stressed] = re.sub(BEFORE_TRUE_VOWEL, "'", syllables[stressed], count=1)
    phonemes = apply_rules(_RULES, f"#{'-'.join(syllables)}#")
    spoken_syllables = re.sub("[#']", "", phonemes).split("-")
    return [[_ABCP_SYMBOLS.get(phoneme, phoneme) for phoneme in syllable] for syllable in spoken_syllables if syllable]
