"""The languages whose text can be read, by the codes that Whisper gives them."""

from relisten.common.errors import InputError

# These have rules for numbers, abbreviations and pronunciations. All others get the plain normaliser.
LANGUAGES_WITH_RULES = ("en", "vi", "pt")
LANGUAGE_CODES = frozenset(
    """
    af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw he hi hr ht hu hy id is
    it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my ne nl nn no oc pa pl ps pt ro ru sa sd si sk sl
    sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz vi yi yo yue zh
    """.split()
)
# Those that are written with no spaces between words.
UNSPACED_LANGUAGES = frozenset(("bo", "ja", "km", "lo", "my", "th", "yue", "zh"))


def check_language(code: str) -> None:
    """Refuse a code that is not known. One with a region or in capitals, such as "pt-BR", gets its own as a hint."""
    if code in LANGUAGE_CODES:
        return
    plain = str(code).lower().replace("_", "-").partition("-")[0]
    codes = [*LANGUAGES_WITH_RULES, *sorted(LANGUAGE_CODES.difference(LANGUAGES_WITH_RULES))]
    remedy = f"give {plain}" if plain in LANGUAGE_CODES else f"choose from: {', '.join(codes)}"
    raise InputError(f"there is no language {code!r}; {remedy}")
