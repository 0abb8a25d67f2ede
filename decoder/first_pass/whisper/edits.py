"""Reducing the searches' edits to distinct changes of words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.written_word import WrittenWord, bare, in_place_of

# Which of the anchor's words an edit replaces, and by which, whatever their case and punctuation.
Change = tuple[int, int, tuple[str, ...]]
# Changes between words of fewer letters, such as "a" and "the", are no matter of spelling.
_SHORTEST_COPIED_NAME = 5


def change_of(edit: Edit) -> Change:
    """What the spellings of one edit have in common."""
    return edit.first, edit.end, tuple(map(bare, edit.words))


def distinct_edits(edits: Iterable[Edit], words: Sequence[str]) -> list[Edit]:
    """Each change to the anchor's `words` once, in its likeliest spelling. Changes of punctuation alone are dropped."""
    best: dict[Change, Edit] = {}
    for edit in sorted(edits, key=lambda edit: -edit.log_odds):
        minimal = _minimal(edit, words)
        if minimal:
            best.setdefault(change_of(minimal), minimal)
    return list(best.values())


def share_repeated_scores(edits: Sequence[Edit], words: Sequence[str]) -> list[Edit]:
    """Give each edit the best score of the edits that make the same change, up to there in the segment.

    Once Whisper has misspelled a name it copies that spelling, so only its score at the first mention means anything.
    """
    best: dict[tuple[str, str], float] = {}
    shared = list(edits)
    for index, edit in sorted(enumerate(edits), key=lambda numbered: numbered[1].first):
        change = (bare(" ".join(words[edit.first : edit.end])), bare(" ".join(edit.words)))
        if max(map(len, change)) < _SHORTEST_COPIED_NAME:
            continue
        best[change] = max(best.get(change, edit.log_odds), edit.log_odds)
        shared[index] = replace(edit, log_odds=best[change])
    return shared


def _minimal(edit: Edit, words: Sequence[str]) -> Edit | None:
    """The edit without the words that it leaves as they are, and with the anchor's punctuation around it.

    An insertion or a deletion keeps one neighbour, so that neither side is empty.
    """
    first = edit.first
    end = edit.end
    new = list(edit.words)
    if first == end or not new:
        if end < len(words):
            new.append(words[end])
            end += 1
        elif first:
            first -= 1
            new.insert(0, words[first])
    while min(len(new), end - first) > 1 and bare(new[0]) == bare(words[first]):
        del new[0]
        first += 1
    while min(len(new), end - first) > 1 and bare(new[-1]) == bare(words[end - 1]):
        del new[-1]
        end -= 1
    phrase = WrittenWord.parse(" ".join(new)).core
    if not phrase or first == end or list(map(bare, new)) == list(map(bare, words[first:end])):
        return None
    return Edit(first, end, in_place_of(words, first, end, phrase), edit.log_odds)
