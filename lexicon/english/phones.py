"""The phones of the English dictionary: ARPAbet without stress marks."""

VOWELS = frozenset("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split())
SONORANTS = frozenset("L M N NG R W Y".split())
PHONES = VOWELS | SONORANTS | frozenset("B CH D DH F G HH JH K P S SH T TH V Z ZH".split())
