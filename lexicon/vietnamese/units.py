"""The phones of a Vietnamese syllable, in each phone set ("units"). docs/lexicons.md has the tables."""

from collections.abc import Callable

from relisten.lexicon.vietnamese.syllable import Syllable


def _table(text: str) -> dict[str, str]:
    """Parse "spelling PHONES, spelling PHONES, ...". A part that the syllable lacks has no phones."""
    return {"": ""} | dict(pair.strip().split(" ", 1) for pair in text.split(","))


# Ha et al.'s phones, which are modelled on ARPAbet. A few rhymes have phones of their own.
_VNIPH_ONSETS = _table(
    "b B, c K, ch CH, d Z, đ D, g G, gi Z, h HH, kh K HH, l L, m M, n N, ng NG, nh N Y, p P, ph F, r R, s SH, t T, "
    "th T HH, tr CH R, v V, x S"
)
_VNIPH_NUCLEI = _table(
    "a AA, ă AH, â ER, e EH, ê EY, i IY, o AO, oo AO, ô OW, ôô OW, ơ ER, u UH, ư UW, iê IY AH, uô UH AH, ươ UW AH"
)
_VNIPH_CODAS = _table("j Y, w W, m M, n N, ng NG, nh NG, p P, t T, c K, ch K")
_VNIPH_RHYMES = {
    ("a", "j"): "AY", ("a", "w"): "AW", ("ô", "j"): "OY", ("u", "j"): "WY", ("i", "nh"): "IH NG", ("i", "ch"): "IH K",
    ("a", "nh"): "AY NG", ("a", "ch"): "AY K",
}  # fmt: skip

# The phones for training: ASCII, and distinct in any letter case, as sphinxtrain needs.
# The doubled letters are those of Telex typing.
_TONAL_ONSETS = _table(
    "b B, c K, ch CH, d Z, đ D, g G, gi Z, h H, kh KH, l L, m M, n N, ng NG, nh NH, p P, ph F, r R, s S, t T, th TH, "
    "tr TR, v V, x X"
)
_TONAL_NUCLEI = _table("a A, ă AW, â AA, e E, ê EE, i I, o O, oo O, ô OO, ôô OO, ơ OW, u U, ư UW, iê IA, uô UA, ươ UWA")
_TONAL_CODAS = _table("j _J, w _W, m _M, n _N, ng _NG, nh _NH, p _P, t _T, c _K, ch _CH")

# IPA, for Hanoi (north) and Saigon (south).
_NORTH_ONSETS = _table(
    "b ɓ, c k, ch t͡ɕ, d z, đ ɗ, g ɣ, gi z, h h, kh x, l l, m m, n n, ng ŋ, nh ɲ, p p, ph f, r z, s s, t t, th tʰ, "
    "tr t͡ɕ, v v, x s"
)
_SOUTH_ONSETS = _NORTH_ONSETS | _table("ch c, d j, gi j, r ɹ, s ʂ, tr ʈ")
_IPA_NUCLEI = _table("a aː, ă a, â ə, e ɛ, ê e, i i, o ɔ, oo ɔ, ô o, ôô o, ơ əː, u u, ư ɨ, iê i ə, uô u ə, ươ ɨ ə")
_IPA_CODAS = _table("j j, w w, m m, n n, ng ŋ, nh ŋ, p p, t t, c k, ch k")
# Before ng and c, a rounded vowel becomes a diphthong, and the lips close on the coda.
_ROUNDED = {"o": "a w", "ô": "ə w", "u": "u w"}
_DOUBLY_CLOSED = {"ng": "ŋ͡m", "c": "k͡p"}
_NORTH_TONES = ("˧˧", "˨˩", "˦ˀ˥", "˧˩", "˧˦", "˧˨ʔ")
_SOUTH_TONES = ("˧˧", "˨˩", "˨˩˦", "˨˩˦", "˦˥", "˨˩˨")
_SOUTH_MONOPHTHONGS = {"iê": "i", "uô": "u", "ươ": "ư"}
_NORTH_NUCLEI_BEFORE_W = {"ư": "i", "ươ": "iê"}
_NORTH_NUCLEI_BEFORE_PALATAL = {"a": "a j", "ê": "ə j", "i": "i"}
_SOUTH_NUCLEI_BEFORE_ALVEOLAR = {"i": "ɨ", "ê": "əː", "a": "a"}
_SOUTH_ALVEOLAR_CODAS = {"n": "n", "nh": "n", "t": "t", "ch": "t"}
_SOUTH_VELAR_CODAS = {"n": "ng", "t": "c"}
_SOUTH_OFFGLIDES = {"i": "j", "ê": "j", "u": "w", "ô": "w"}
_PALATAL_CODAS = ("nh", "ch")
_GLOTTAL_STOP = "ʔ"


def vniph(syllable: Syllable) -> str:
    """Return the phones of Ha et al., in which the tone is a phone of its own, before the rhyme."""
    onset, glide, nucleus, coda, tone = syllable
    rhyme = _VNIPH_RHYMES.get((nucleus, coda)) or _join(_VNIPH_NUCLEI[nucleus], _VNIPH_CODAS[coda])
    return _join(_VNIPH_ONSETS[onset], "W" if glide else "", str(tone), rhyme)


def tonal(syllable: Syllable) -> str:
    """Return the phones for training. The nucleus carries the tone, and Q stands for no onset."""
    onset, glide, nucleus, coda, tone = syllable
    toned_nucleus = f"{_TONAL_NUCLEI[nucleus]}{tone}"
    return _join(_TONAL_ONSETS[onset] or "Q", "W" if glide else "", toned_nucleus, _TONAL_CODAS[coda])


def northern(syllable: Syllable) -> str:
    """Return the pronunciation of Hanoi in IPA."""
    onset, glide, nucleus, coda, tone = syllable
    if glide and nucleus == "ô":  # quốc sounds like cuốc.
        glide = False
        nucleus = "uô"
    if coda == "w":
        nucleus = _NORTH_NUCLEI_BEFORE_W.get(nucleus, nucleus)
    if coda in _PALATAL_CODAS:
        rhyme = _join(_NORTH_NUCLEI_BEFORE_PALATAL[nucleus], _IPA_CODAS[coda])
    else:
        rhyme = _ipa_rhyme(nucleus, coda)
    return _join(_NORTH_ONSETS[onset] or _GLOTTAL_STOP, "w" if glide else "", rhyme, _NORTH_TONES[tone])


def southern(syllable: Syllable) -> str:
    """Return the pronunciation of Saigon, in careful speech, in IPA."""
    onset, glide, nucleus, coda, tone = syllable
    consonant = _SOUTH_ONSETS[onset] or _GLOTTAL_STOP
    if glide and onset in ("", "c", "h"):  # oa, qua and hoa all start with the glide.
        consonant = ""
    if glide and nucleus == "ô":  # quốc sounds like quấc.
        nucleus = "â"
    return _join(consonant, "w" if glide else "", _southern_rhyme(nucleus, coda), _SOUTH_TONES[tone])


def _southern_rhyme(nucleus: str, coda: str) -> str:
    if not coda:
        return _join(_IPA_NUCLEI[nucleus], _SOUTH_OFFGLIDES.get(nucleus, ""))
    if coda in _PALATAL_CODAS or (coda in _SOUTH_ALVEOLAR_CODAS and nucleus in ("i", "ê")):
        return _join(_SOUTH_NUCLEI_BEFORE_ALVEOLAR[nucleus], _SOUTH_ALVEOLAR_CODAS[coda])
    if (nucleus, coda) == ("u", "n"):  # un merges with ung.
        return _ipa_rhyme("u", "ng")
    if coda in _SOUTH_VELAR_CODAS:  # After the other vowels, n and t are said as ng and c.
        coda_phones = _DOUBLY_CLOSED if nucleus == "u" else _IPA_CODAS
        return _join(_IPA_NUCLEI[nucleus], coda_phones[_SOUTH_VELAR_CODAS[coda]])
    if coda == "j" or (nucleus == "iê" and coda in ("w", "m", "p")):
        nucleus = _SOUTH_MONOPHTHONGS.get(nucleus, nucleus)
    if nucleus == "ă" and coda in ("j", "w"):  # ay and au merge with ai and ao.
        nucleus = "a"
    return _ipa_rhyme(nucleus, coda)


def _ipa_rhyme(nucleus: str, coda: str) -> str:
    if nucleus in _ROUNDED and coda in _DOUBLY_CLOSED:
        return _join(_ROUNDED[nucleus], _DOUBLY_CLOSED[coda])
    return _join(_IPA_NUCLEI[nucleus], _IPA_CODAS[coda])


def _join(*phones: str) -> str:
    return " ".join(phone for phone in phones if phone)


# The function that gives a syllable's phones in each set, by its name for `--units`. The first is the default.
UNITS: dict[str, Callable[[Syllable], str]] = {"tonal": tonal, "vniph": vniph, "ipa": northern, "ipa-south": southern}
