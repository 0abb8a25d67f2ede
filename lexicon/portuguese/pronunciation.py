"""Lisbon pronunciations by rule, in Pera's 38 phonemes, under their ABCP symbols.

A word is written out as its syllables between hyphens and `#`s, with `'` before the stressed vowel.
Ordered rules then rewrite its letters into one character for each phoneme.
"""

import re
import unicodedata

from relisten.lexicon.portuguese.spelling import VOWELS, stressed, written_syllables

# The working character of each phoneme whose ABCP symbol is a letter that rules still have to see.
_SYMBOLS = {
    "A": "a", "ɐ": "6", "Ã": "6~", "ɛ": "E", "E": "e", "Ẽ": "e~", "ə": "@", "Y": "y", "I": "i", "Ĩ": "i~", "ɔ": "O",
    "O": "o", "Õ": "o~", "U": "u", "Ũ": "u~", "J": "j", "W": "w", "Ŵ": "w~", "K": "k", "G": "g", "S": "s", "Z": "z",
    "ʃ": "S", "ʒ": "Z", "ɲ": "J", "ʎ": "L", "ɫ": "h",
}  # fmt: skip
_CLASSES = {"V": f"[{VOWELS}'AɐÃɛEẼəYIĨɔOÕUŨ]", "F": "'?[eiyéíê]", "_": "[-#]"}
_RULES = """
    # Consonants
    ch ʃ | lh ʎ | nh ɲ | ph f | h 0 | y i | w W | k K | j ʒ | ç S
    qu(?='?[eê]n-[tc]'?[ei])(?<!#qu)(?<![^eion]-qu) KW | (?<=[ai]n-)gu(?='?[ií]s?-[tn]) GW
    qu(?={F}) K | gu(?={F}) G | q[uü] KW | g[uü](?={V}) GW | q K | c(?={F}) S | g(?={F}) ʒ | c K | g G
    r-r -R | (?<=#)r R | (?<=[lmns]-)r R | s-s -S
    (?<=#)e-x(?={V}) I-Z | (?<=#i-ne)-x(?={V}) -Z | (?<=#)'[eê]-x(?={V}) 'E-Z
    (?<=#)ex- ɐJʃ- | x# KS#
    (?<=[aeo][iu]-)x ʃ | (?<=m'á-|r'ó-)x S | (?:(?<=[aáoóuú])|(?<=f'i|[lns]'e)|(?<=fi|[lns]e))-x K-S | x ʃ
    (?<={V}-)s Z | (?<=tran-)s Z | [sz](?=-[bdGvʒlmnRZ]) ʒ | [sz](?={_}) ʃ | s S | z Z | l(?={_}) ɫ
    # Nasal vowels
    ão ÃŴ | ã[ei] ÃJ | õe ÕJ | ã Ã | õ Õ | am# ÃŴ# | (?:[eéê]m|[eé]n(?=ʃ))(?=ʃ?#) YJ | (?<=#m')ui(?=-t) ŨJ
    (?<!')en# ɛn# | (?<!')on# ɔn#
    [aáâ][mn](?=[ʃʒ]?{_}) Ã | [eéê][mn](?=[ʃʒ]?{_}) Ẽ | [ií][mn](?=[ʃʒ]?{_}) Ĩ | [oóô][mn](?=[ʃʒ]?{_}) Õ
    [uú][mn](?=[ʃʒ]?{_}) Ũ
    # Diphthongs
    (?<=')[aá]i AJ | ai ɐJ | [aá]u AW | éi ɛJ | [eê]i ɐJ
    éu ɛW | eu EW | ói ɔJ | oi OJ | ou O | [uú]i UJ | iu IW | (?<=#')ao# AW#
    # Vowels with their full quality
    [aáà](?=ɫ) A | (?<=')a(?=-[mnɲ]) ɐ | (?<=')a A | [áà] A | â ɐ | é ɛ | í I | ó ɔ | ô O | [uúü] U
    (?<=')[eê](?=-[ʎɲʃʒ]) ɐ | ê E
    (?<=')e(?=-[mnZ]|r#|ʃ#|-S[ao]ʃ?#|-[td]oʃ?#|-taʃ?#|-[aoe]) E | (?<=')e ɛ
    (?<=')o(?=-[mnɲa]|r#|-r[ae]ʃ?#|-[^#-]*o#|ɫ|[rʃ]-[^#-]*o#) O | (?<=')o ɔ
    # Reduced vowels
    e(?=[Kp]-|ɫ|r#|-S'ÃŴ|-t'Or) ɛ | o(?=[Kp]-|r#) ɔ | (?<=#)o ɔ | o(?=ɫ|r-) O
    (?<=#)e I | e(?=-'?[aoAɐÃɔOÕẼĨ]) I
    a ɐ | e ə | o U | i I
    # An unstressed high vowel before another is a glide
    (?<=[^'#-])I-(?={V}) J | (?<=[^'#-])U-(?={V}) W
"""
_COMPILED = [
    (re.compile(re.sub(r"\{(.)\}", lambda name: _CLASSES[name[1]], pattern)), result.replace("0", ""))
    for line in _RULES.split("\n")
    if line.strip() and not line.strip().startswith("# ")
    for pattern, result in (rule.split() for rule in line.split(" | "))
]


# First parts of compounds, which keep their own vowels. Each is written as it is said.
_FIRST_PARTS = {
    part.translate(str.maketrans("áéó", "aeo")): part
    for part in """
    aéró agró autó bió cinó ecó elétró eléctró endó etnó fibró fotó gastró géó hétéró hidró hipó homó infó macró micró
    monó motó néó neuró ortó protó pseudó psicó rétró sóció télé térmó zóó hipér supér anti arqui multi póli semi
    """.split()
}
_FIRST_PART = re.compile(f"(?:{'|'.join(sorted(_FIRST_PARTS, key=len, reverse=True))})(?=.{{6}})")
_ADVERB = re.compile("(.{3,}[aelrsz])(mente)")
# An adverb drops its adjective's accent.
_LOST_ACCENT = re.compile("[aeiou](?=[^aeiou]{1,3}ica$|vel$|ria$)")
_ACUTE = dict(zip("aeiou", "áéíóú", strict=True))
# Words with no stress of their own, and common ones that break the rules.
_EXCEPTIONS = {
    word: [syllable.split(",") for syllable in said.split("-")]
    for word, said in map(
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
_LETTER_NAMES = dict(
    zip(
        "bcçdfghjklmnpqrstvwxz",
        "bê cê cê dê éfe guê agá jóta cápa éle éme éne pê quê érre ésse tê vê dâbliu chis zê".split(),
        strict=True,
    )
)
_FOREIGN_LETTERS = str.maketrans("èëìïîòöùûäñ", "éeíiióoúuan")


def spoken_syllables(word: str) -> list[list[str]]:
    """Each syllable's phonemes; none if the word has letters of another script. One with no vowel is spelled out."""
    parts = re.findall(
        r"[^\W\d_]+", unicodedata.normalize("NFC", word.lower()).replace("'", "").translate(_FOREIGN_LETTERS)
    )
    if not set("".join(parts)) <= {*VOWELS, *_LETTER_NAMES}:
        return []
    return [syllable for part in parts for syllable in _word(part)]


def _word(word: str) -> list[list[str]]:
    if word in _EXCEPTIONS:
        return _EXCEPTIONS[word]
    if not set(word).intersection(VOWELS):
        return [syllable for letter in word for syllable in _by_rule(_LETTER_NAMES[letter])]
    if adverb := _ADVERB.fullmatch(word):
        return _word(_LOST_ACCENT.sub(lambda vowel: _ACUTE[vowel[0]], adverb[1], count=1)) + _by_rule(adverb[2])
    if (first := _FIRST_PART.match(word)) and set(rest := word[first.end() :]).intersection(VOWELS):
        rest = re.sub("^s(?=s)|^r(?=r)", "", re.sub(f"^s(?=[{VOWELS}])", "z", rest) if first[0][-1] != "r" else rest)
        return _by_rule(_FIRST_PARTS[first[0]]) + _word(rest)
    return _by_rule(word)


def _by_rule(word: str) -> list[list[str]]:
    syllables = written_syllables(word)
    strong = stressed(syllables)
    syllables[strong] = re.sub(f"(?!(?<=[qg])[uü][{VOWELS}])(?=[{VOWELS}])", "'", syllables[strong], count=1)
    text = f"#{'-'.join(syllables)}#"
    for pattern, result in _COMPILED:
        text = pattern.sub(result, text)
    return [[_SYMBOLS.get(one, one) for one in part] for part in re.sub("[#']", "", text).split("-") if part]
