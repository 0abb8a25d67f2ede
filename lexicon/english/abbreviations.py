"""The rules that write out abbreviations, and drop the full stops that end no sentence."""

import re

from relisten.lexicon.rewriting import rule

# Never a sentence end, and expanded with or without their full stop.
TITLES = {"mr": "mister", "mrs": "missus", "dr": "doctor", "messrs": "messieurs", "mme": "madame",
          "mlle": "mademoiselle", "jr": "junior", "vs": "versus", "capt": "captain", "lieut": "lieutenant",
          "sgt": "sergeant", "st": "saint", "approx": "approximately"}  # fmt: skip
# Expanded only before a full stop: without one, many are words.
ABBREVIATIONS = {
    "ms": "ms", "prof": "professor", "rev": "reverend", "hon": "honorable", "gen": "general", "col": "colonel",
    "lt": "lieutenant", "maj": "major", "gov": "governor", "sen": "senator", "sr": "senior", "esq": "esquire",
    "mt": "mount", "ave": "avenue", "blvd": "boulevard", "rd": "road", "hwy": "highway", "dept": "department",
    "inc": "incorporated", "ltd": "limited", "corp": "corporation", "co": "company", "bros": "brothers",
    "vol": "volume", "vols": "volumes", "pp": "pages", "viz": "namely", "cf": "compare", "drs": "doctors",
    "govt": "government", "univ": "university", "assoc": "associate", "asst": "assistant", "incl": "including",
    "excl": "excluding", "esp": "especially", "avg": "average", "misc": "miscellaneous", "qty": "quantity",
    "cmdr": "commander", "cpl": "corporal", "pvt": "private", "supt": "superintendent",
    "e.g": "for example", "i.e": "that is", "ph.d": "p h d",
}  # fmt: skip
# Expanded only before a number.
_LABELS = {
    "no": "number", "nos": "number", "fig": "figure", "figs": "figures", "eq": "equation", "eqs": "equations",
    "eqn": "equation", "sec": "section", "sect": "section", "ch": "chapter", "chap": "chapter", "p": "page",
    "pg": "page", "para": "paragraph", "art": "article", "tab": "table", "ref": "reference", "refs": "references",
    "rev": "revision", "ext": "extension", "apt": "apartment", "ste": "suite", "rm": "room",
    "tel": "telephone", "ca": "circa", "est": "estimated", "max": "maximum", "min": "minimum",
}  # fmt: skip
# Their full stop ends no sentence if a word in lower case follows.
SHORTENED_WORDS = """etc al min mins max sec hr hrs wk mo yr yrs oz lb lbs ft sq tsp tbsp mg ml tab tabs cap caps pt pts
    temp est resp fig ref eq ed eds sp spp var appt jan feb apr aug sept oct nov dec mon tue thu fri""".split()
# What follows "st", "mr", "dr" or "vs" where they are acronyms, so that their letter case is not needed to tell.
ACRONYM_PHRASE = (
    r"(?:st[ -](?:elevations?|depressions?|segments?|changes|t\b)|vs[ ]code|dr[ ](?:plans?|sites?|drills?|congo)"
    r"|mr[ -](?:angiogra\w+|imag\w+|scan\w*|spectroscopy|venogra\w+|enterography|guided))\b"
)
# All that may have a full stop which ends no sentence.
_SHORT_FORM = rf"""(?x)
    \b(?=[a-z]) (?<!\w')                                        # at the start of a word
    (?:
        (?=[a-z]+\.) (?P<abbreviation> {"|".join(map(re.escape, ABBREVIATIONS))} ) \.
        | (?!{ACRONYM_PHRASE}) (?P<title> {"|".join(TITLES)} ) \b \.?
        | (?P<letters> (?:[a-z]\.){{2,}} ) (?![a-z])        # u.s.a.
        | (?P<initial> [b-hj-z] ) \. (?=[ ])                # "a" and "i" are words, and may end a sentence
    )
"""
# Where "st" is "street" rather than "saint".
_STREET = r"""(?x)
    (?: (?<=\dst[ ]) | (?<=\dnd[ ]) | (?<=\drd[ ]) | (?<=\dth[ ]) ) st\b\.?  # after an ordinal: "5th st"
    | (?<=[ ]) st\b\.?                                                       # where no name follows
      (?= \s* (?: [,;)] | $ | (?:and|in|at|on|to|is|was|the|near|with|it|he|she|we|they|i)\b ) )
"""
_SLASHED = {"w/": "with ", "w/o": "without", "y/o": "year old", "b/c": "because"}


def _short_form(match: re.Match[str]) -> str:
    if match["abbreviation"]:
        return ABBREVIATIONS[match["abbreviation"]] + " "
    if match["title"]:
        return TITLES[match["title"]] + " "
    return (match["letters"] or match["initial"]).replace(".", " ")


LABELS = [
    # After a number, "min." and "sec." are units.
    rule(
        rf"\b(?=[a-z]+\.)(?!(?<=\d )(?:min|sec|max|p|pg|tab|no)\.)(?<![./'])({'|'.join(_LABELS)})\.(?= ?\d| [sa]\d)",
        lambda match: f" {_LABELS[match[1]]} ",
    ),
    rule(r"\bfig(?= \d)", "figure"),
    rule(r"#(?=\d)", " number "),
]
STREET = rule(_STREET, " street ")
SHORT_FORM = rule(_SHORT_FORM, _short_form)
# Its full stop is taken only where the sentence plainly goes on.
ET_CETERA = rule(r"(?:\betc|&c)\b(?:\.(?=[,;)]))?", " et cetera ")
STOP_BEFORE_COMMA = rule(rf"\b({'|'.join(SHORTENED_WORDS)})\.(?=,)|(?<=\bet )(al)\.(?= [(\d])", r"\1\2")
DOT_IN_DOMAIN = rule(r"\.(?=(?:com|org|net|edu|gov|io)\b)(?<=\w\.)", " dot ")
SHARP = rule(r"(?<=\b[a-g])#(?!\w)", " sharp ")
SLASHED = rule(r"(?<![a-z/])(?:w/o\b|w/(?= )|y/o\b|b/c\b)(?!/)", lambda match: f" {_SLASHED[match[0]]}")
