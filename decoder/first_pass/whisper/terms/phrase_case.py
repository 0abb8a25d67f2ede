"""Gives the hotword phrases in a draft their own letter case: "new relic" becomes "New Relic"."""

from dataclasses import replace

from relisten.decoder.first_pass.whisper.anchor import Edit
from relisten.decoder.first_pass.whisper.terms.hotwords import Hotwords
from relisten.decoder.first_pass.whisper.window_decoder import Draft


def with_phrase_case(draft: Draft, hotwords: Hotwords) -> Draft:
    """The draft with the phrases recased, both in the anchor and on the path through each candidate."""
    if not hotwords.has_cased_phrases:
        return draft
    recased = hotwords.recase(draft.words)
    candidates = [
        replace(candidate, edit=_recased_edit(candidate.edit, list(draft.words), recased, hotwords))
        for candidate in draft.candidates
    ]
    return replace(draft, words=recased, candidates=candidates)


def _recased_edit(edit: Edit, anchor: list[str], recased_anchor: list[str], hotwords: Hotwords) -> Edit:
    """The edit, widened to take in the neighbours whose case it changes by completing a phrase or by breaking one."""
    path = hotwords.recase([*anchor[: edit.first], *edit.words, *anchor[edit.end :]])
    added = len(path) - len(anchor)
    changed_before = [at for at in range(edit.first) if path[at] != recased_anchor[at]]
    changed_after = [at for at in range(edit.end, len(anchor)) if path[at + added] != recased_anchor[at]]
    first = changed_before[0] if changed_before else edit.first
    end = changed_after[-1] + 1 if changed_after else edit.end
    return replace(edit, first=first, end=end, words=tuple(path[first : end + added]))
