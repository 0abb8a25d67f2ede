"""Written forms: how a user's text spells each of its words, with its capitals, digits and hyphens."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading

# Letters and digits, which marks may join: "Ur-Quan", "Node.js", "ASP.NET", "802.11ac", "R&D", "C++".
WORD = re.compile(r"[^\W_]+(?:(?:['&-]|\.(?=[a-z]{2})|(?<=[A-Z])\.(?=[A-Z]{2})|(?<=\d)\.(?=\d))[^\W_]+)*(?:\+\+|#)?")
# A word that follows another within a sentence. Only there does a first capital say something about the word.
_MID_SENTENCE_WORD = re.compile(rf"(?<=[^\W_][ ]|,[ ])({WORD.pattern})")
_LONGEST_WORD = 40
# A word is written in lower case if at least this fraction of its uses are: headings and emphasis add capitals.
_LEAST_LOWER_CASE_FRACTION = 0.25


def spelling_key(word: str) -> str:
    """What all the ways to write one word have in common: "Ur-Quan" and "urquan" have the same key."""
    return word.lower().replace("-", "")


class WrittenFormCounter:
    """Counts the spellings in a text, piece by piece."""

    def __init__(self) -> None:
        self._anywhere: Counter[str] = Counter()
        self._mid_sentence: Counter[str] = Counter()

    def add(self, text: str) -> None:
        """Count one more piece. Lines that are all in capitals say nothing of letter case."""
        lines = text.replace("’", "'").split("\n")
        text = "\n".join(line.lower() if line.isupper() and " " in line else line for line in lines)
        self._anywhere.update(WORD.findall(text))
        self._mid_sentence.update(_MID_SENTENCE_WORD.findall(text))

    def spellings(self) -> dict[str, list[str]]:
        """All the spellings of each word, commonest first, by its spelling key. Numbers are left out."""
        spellings: defaultdict[str, list[str]] = defaultdict(list)
        for spelling, _ in self._anywhere.most_common():
            if len(spelling) <= _LONGEST_WORD and any(map(str.isalpha, spelling)):
                spellings[spelling_key(spelling)].append(spelling)
        return spellings

    def usual_forms(self) -> dict[str, int]:
        """Each word's usual spelling, with the count of all its spellings, commonest first."""
        groups = self.spellings().values()
        counts = {self._usual(group): sum(map(self._anywhere.__getitem__, group)) for group in groups}
        return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))

    def _usual(self, spellings: list[str]) -> str:
        uses = {spelling: self._mid_sentence[spelling] for spelling in spellings}
        if not any(uses.values()):
            commonest = spellings[0]
            return commonest.lower() if commonest[1:].islower() else commonest
        lower_case = [spelling for spelling in spellings if spelling.islower()]
        if sum(map(uses.__getitem__, lower_case)) >= _LEAST_LOWER_CASE_FRACTION * sum(uses.values()):
            return lower_case[0]
        return max(spellings, key=uses.__getitem__)


def write_written_forms(counts: Mapping[str, int], path: Path) -> None:
    """A line for each form: the form, a tab and its count."""
    write_text(path, "".join(f"{form}\t{count}\n" for form, count in counts.items()))


def read_written_forms(path: Path) -> dict[str, int]:
    """What `write_written_forms` wrote."""
    with reading(path):
        content = path.read_bytes()
    try:
        rows = (line.split("\t") for line in content.decode().splitlines())
        return {form: int(count) for form, count in rows}
    except ValueError:
        raise InputError(f"{path}: is damaged; copy or build the model again") from None
