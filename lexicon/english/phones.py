"""The phones of the English dictionary, which are ARPAbet without stress marks, and how users write them."""

VOWELS = frozenset("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split())
SONORANTS = frozenset("L M N NG R W Y".split())
PHONES = VOWELS | SONORANTS | frozenset("B CH D DH F G HH JH K P S SH T TH V Z ZH".split())
_STRESS_MARKS = "012"


def to_phone(field: str) -> str:
    """Return a phone as the dictionary writes it: in capitals, and if it is a vowel, without its stress mark."""
    unstressed = field.upper().rstrip(_STRESS_MARKS)
    return unstressed if unstressed in VOWELS else field.upper()


def resembles_phones(text: str) -> bool:
    """Whether a user meant this text as phones, rather than as words.

    In lower case it must be two or more phones with a vowel among them. In capitals a third may be slips, but letters
    on their own, as in "vitamin B C", do not count as phones.
    """
    fields = [to_phone(field) for field in text.split()]
    phones = [field for field in fields if field in PHONES]
    if text.islower():
        return len(phones) == len(fields) and len(phones) > 1 and not VOWELS.isdisjoint(phones)
    mostly_phones = 3 * len(phones) >= 2 * len(fields)
    return text.isupper() and mostly_phones and any(len(phone) > 1 for phone in phones)
