"""A Vietnamese syllable as phones, in each set of units. docs/lexicons.md has the tables."""

from collections.abc import Callable

from relisten.lexicon.vietnamese.syllable import Syllable


def _table(text: str) -> dict[str, str]:
    return {"": ""} | dict(pair.strip().split(" ", 1) for pair in text.split(","))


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

# ASCII, and distinct in any letter case, as sphinxtrain needs. The doubled letters are those of Telex typing.
_TONAL_ONSETS = _table(
    "b B, c K, ch CH, d Z, đ D, g G, gi Z, h H, kh KH, l L, m M, n N, ng NG, nh NH, p P, ph F, r R, s S, t T, th TH, "
    "tr TR, v V, x X"
)
_TONAL_NUCLEI = _table("a A, ă AW, â AA, e E, ê EE, i I, o O, oo O, ô OO, ôô OO, ơ OW, u U, ư UW, iê IA, uô UA, ươ UWA")
_TONAL_CODAS = _table("j _J, w _W, m _M, n _N, ng _NG, nh _NH, p _P, t _T, c _K, ch _CH")

_NORTH_ONSETS = _table(
    "b ɓ, c k, ch t͡ɕ, d z, đ ɗ, g ɣ, gi z, h h, kh x, l l, m m, n n, ng ŋ, nh ɲ, p p, ph f, r z, s s, t t, th tʰ, "
    "tr t͡ɕ, v v, x s"
)
_SOUTH_ONSETS = _NORTH_ONSETS | _table("ch c, d j, gi j, r ɹ, s ʂ, tr ʈ")
_IPA_NUCLEI = _table("a aː, ă a, â ə, e ɛ, ê e, i i, o ɔ, oo ɔ, ô o, ôô o, ơ əː, u u, ư ɨ, iê i ə, uô u ə, ươ ɨ ə")
_IPA_CODAS = _table("j j, w w, m m, n n, ng ŋ, nh ŋ, p p, t t, c k, ch k")
_ROUNDED = {"o": "a w", "ô": "ə w", "u": "u w"}
_DOUBLY_CLOSED = {"ng": "ŋ͡m", "c": "k͡p"}
_NORTH_TONES = ("˧˧", "˨˩", "˦ˀ˥", "˧˩", "˧˦", "˧˨ʔ")
_SOUTH_TONES = ("˧˧", "˨˩", "˨˩˦", "˨˩˦", "˦˥", "˨˩˨")
_SOUTH_MONOPHTHONGS = {"iê": "i", "uô": "u", "ươ": "ư"}


def _joined(*phones: str) -> str:
    return " ".join(filter(None, phones))


def vniph(syllable: Syllable) -> str:
    onset, glide, nucleus, coda, tone = syllable
    rhyme = _VNIPH_RHYMES.get((nucleus, coda)) or _joined(_VNIPH_NUCLEI[nucleus], _VNIPH_CODAS[coda])
    return _joined(_VNIPH_ONSETS[onset], "W" * glide, str(tone), rhyme)


def tonal(syllable: Syllable) -> str:
    onset, glide, nucleus, coda, tone = syllable
    return _joined(_TONAL_ONSETS[onset] or "Q", "W" * glide, f"{_TONAL_NUCLEI[nucleus]}{tone}", _TONAL_CODAS[coda])


def northern(syllable: Syllable) -> str:
    onset, glide, nucleus, coda, tone = syllable
    if glide and nucleus == "ô":  # quốc
        glide = False
        nucleus = "uô"
    if coda == "w":
        nucleus = {"ư": "i", "ươ": "iê"}.get(nucleus, nucleus)
    rhyme = _ipa_rhyme(nucleus, coda)
    if coda in ("nh", "ch"):
        rhyme = _joined({"a": "a j", "ê": "ə j", "i": "i"}[nucleus], _IPA_CODAS[coda])
    return _joined(_NORTH_ONSETS[onset] or "ʔ", "w" * glide, rhyme, _NORTH_TONES[tone])


def southern(syllable: Syllable) -> str:
    onset, glide, nucleus, coda, tone = syllable
    start = "" if glide and onset in ("", "c", "h") else _SOUTH_ONSETS[onset] or "ʔ"
    return _joined(
        start, "w" * glide, _southern_rhyme("â" if glide and nucleus == "ô" else nucleus, coda), _SOUTH_TONES[tone]
    )


def _southern_rhyme(nucleus: str, coda: str) -> str:
    front = {"n": "n", "nh": "n", "t": "t", "ch": "t"}.get(coda)
    if front and (nucleus in ("i", "ê") or coda in ("nh", "ch")):
        return _joined({"i": "ɨ", "ê": "əː", "a": "a"}[nucleus], front)
    if not coda and nucleus in ("i", "ê", "u", "ô", "ư"):
        return _joined(_IPA_NUCLEI[nucleus], "j" if nucleus in ("i", "ê") else "" if nucleus == "ư" else "w")
    if coda == "j" or (nucleus == "iê" and coda in ("w", "m", "p")):
        nucleus = _SOUTH_MONOPHTHONGS.get(nucleus, nucleus)
    if (nucleus, coda) == ("u", "n"):
        coda = "ng"
    elif front:  # said as ng and c
        return _joined(
            _IPA_NUCLEI[nucleus], (_DOUBLY_CLOSED if nucleus == "u" else _IPA_CODAS)["ng" if coda == "n" else "c"]
        )
    return _ipa_rhyme("a" if nucleus == "ă" and coda in ("j", "w") else nucleus, coda)


def _ipa_rhyme(nucleus: str, coda: str) -> str:
    if nucleus in _ROUNDED and coda in _DOUBLY_CLOSED:
        return _joined(_ROUNDED[nucleus], _DOUBLY_CLOSED[coda])
    return _joined(_IPA_NUCLEI[nucleus], _IPA_CODAS[coda])


UNITS: dict[str, Callable[[Syllable], str]] = {"tonal": tonal, "vniph": vniph, "ipa": northern, "ipa-south": southern}
