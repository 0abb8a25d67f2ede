"""The second search of a window: finding the edits that compete with the anchor's words, and their evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from relisten.decoder.first_pass.whisper.anchor import Anchor, Edit
from relisten.decoder.first_pass.whisper.edit_scores import (
    EVIDENCE_WEIGHTS,
    GUIDED_EVIDENCE_WEIGHTS,
    Evidence,
    edit_score,
)
from relisten.decoder.first_pass.whisper.edits import change_of, distinct_edits, share_repeated_scores
from relisten.decoder.first_pass.whisper.forcing import score_edits, score_edits_after_prompt
from relisten.decoder.first_pass.whisper.fused_search import FusedSearch
from relisten.decoder.first_pass.whisper.guided.guided_search import GuidedAnchor
from relisten.decoder.first_pass.whisper.presets import Preset
from relisten.decoder.first_pass.whisper.prompts import Prompter
from relisten.decoder.first_pass.whisper.terms.field import Field
from relisten.decoder.first_pass.whisper.terms.proposals import Proposal
from relisten.decoder.first_pass.whisper.terms.sound_alikes import sound_distance
from relisten.decoder.first_pass.whisper.terms.vocabulary import word_sound_keys
from relisten.decoder.first_pass.whisper.token_scores import Predictor

# A proposal is scored again under a prompt if its log odds and its entry's log ratio add up to at least this.
_LEAST_PROMPTED_PROMISE = -9.0
_MOST_PROMPTED_TERMS = 12
# A pronunciation that the user gave is trusted over the network, which may never have seen the spelling. That is if
# the anchor's words are within so many edits per sound of it.
_PRONOUNCED_LOG_ODDS = -1.0
_PRONOUNCED_EDITS_PER_SOUND = 0.15
# The preset's number of proposals is that of the proposals by context for each so many words.
_WORDS_PER_PROPOSAL_QUOTA = 15


@dataclass(frozen=True)
class Candidate:
    """An `edit` with the `evidence` for it, and what it gains by the hotwords that it puts in."""

    edit: Edit
    evidence: Evidence
    hotword_gain: float
    weights: Evidence = EVIDENCE_WEIGHTS

    @property
    def score(self) -> float:
        """The acoustic score of its words, less that of the anchor's."""
        return edit_score(self.evidence, self.weights) + self.hotword_gain


class CandidateSearch:
    """Runs the fused search and tries the sound-alike proposals, for one field."""

    def __init__(self, field: Field, prompter: Prompter, preset: Preset) -> None:
        self._field = field
        self._prompter = prompter
        self._preset = preset

    def candidates(self, anchor: Anchor, predictor: Predictor) -> list[Candidate]:
        """The distinct edits to an anchor, which was decoded in the `predictor`'s tree."""
        detours = self._detours(anchor, predictor)
        proposals = self._field.proposer.propose(anchor.words, self._preset.proposals)
        return self._weighed(detours, proposals, anchor, predictor, partial(self._sound_distance, anchor.words))

    def guided_candidates(self, guided: GuidedAnchor, predictor: Predictor) -> list[Candidate]:
        """The same in a language with no general model. Any rivals and the proposals by context compete too."""
        assert self._field.guidance
        guide, proposer = self._field.guidance
        anchor = guided.anchor
        most = self._preset.proposals * len(anchor.words) // _WORDS_PER_PROPOSAL_QUOTA + 1
        by_context, terms = proposer.propose(anchor.words, most)
        edits = [*guided.rivals, *score_edits(by_context, anchor, predictor, self._prompter.tokeniser)]
        edits += self._detours(anchor, predictor)
        edits = distinct_edits(edits, anchor.words)
        if guide:
            edits = [one for one in edits if not guide.count_malformed(" ".join(one.words))]
        hotword_weight = guide.hotword_weight if guide else 1.0
        proposals = [*self._field.proposer.propose(anchor.words, self._preset.proposals), *terms]
        departure = guided.added_departure if guide else partial(_departure_unless_preferred, guided)
        return [
            replace(one, hotword_gain=hotword_weight * one.hotword_gain, weights=GUIDED_EVIDENCE_WEIGHTS)
            for one in self._weighed(edits, proposals, anchor, predictor, departure)
        ]

    def _detours(self, anchor: Anchor, predictor: Predictor) -> list[Edit]:
        return FusedSearch(anchor, predictor, self._field, self._prompter.tokeniser, self._preset.detour_beam).edits()

    def _weighed(
        self,
        found: Sequence[Edit],
        proposals: Sequence[Proposal],
        anchor: Anchor,
        predictor: Predictor,
        distance_of: Callable[[Edit], float],
    ) -> list[Candidate]:
        """Gather the evidence for the edits that a search has `found`, and for proposals that have no scores yet."""
        words = anchor.words
        proposals = self._scored(proposals, anchor, predictor)
        edits = distinct_edits([*found, *(proposal.edit for proposal in proposals)], words)
        prompted = distinct_edits(self._score_under_prompt(proposals, anchor, predictor), words)
        prompted_log_odds = {change_of(edit): edit.log_odds for edit in share_repeated_scores(prompted, words)}
        pronounced = distinct_edits((proposal.edit for proposal in proposals if _fits_pronunciation(proposal)), words)
        trusted = set(map(change_of, pronounced))
        candidates = []
        for edit in share_repeated_scores(edits, words):
            evidence = _evidence(edit, distance_of(edit), prompted_log_odds.get(change_of(edit)))
            if change_of(edit) in trusted:
                evidence = max(evidence, Evidence(_PRONOUNCED_LOG_ODDS, 0.0, 0.0, 0.0), key=edit_score)
            candidates.append(Candidate(edit, evidence, self._field.hotwords.edit_gain(edit, words)))
        return candidates

    def _scored(self, proposals: Sequence[Proposal], anchor: Anchor, predictor: Predictor) -> list[Proposal]:
        edits = score_edits([proposal.edit for proposal in proposals], anchor, predictor, self._prompter.tokeniser)
        edits = share_repeated_scores(edits, anchor.words)
        return [replace(proposal, edit=edit) for proposal, edit in zip(proposals, edits, strict=True)]

    def _score_under_prompt(self, proposals: Sequence[Proposal], anchor: Anchor, predictor: Predictor) -> list[Edit]:
        """Score the promising proposals again, with their terms as the text before the window.

        Whisper finds any new name unlikely. Once it has read the name, its score says more about the sound.
        """
        ranked = sorted(proposals, key=_promise, reverse=True)
        promising = [proposal for proposal in ranked if _promise(proposal) >= _LEAST_PROMPTED_PROMISE]
        terms = list(dict.fromkeys(proposal.entry.written for proposal in promising))[:_MOST_PROMPTED_TERMS]
        if not terms:
            return []
        edits = [proposal.edit for proposal in promising if proposal.entry.written in terms]
        prompt = self._prompter.with_terms(terms)
        return score_edits_after_prompt(edits, anchor, predictor, self._prompter.tokeniser, prompt)

    def _sound_distance(self, words: Sequence[str], edit: Edit) -> float:
        phrases = [" ".join(words[edit.first : edit.end]), " ".join(edit.words)]
        return sound_distance(*word_sound_keys(phrases, self._prompter.language))


def _evidence(edit: Edit, distance: float, prompted_log_odds: float | None) -> Evidence:
    if prompted_log_odds is None:
        return Evidence(edit.log_odds, prompt_gain=0.0, prompted=0.0, sound_distance=distance)
    gain = prompted_log_odds - edit.log_odds
    return Evidence(edit.log_odds, prompt_gain=gain, prompted=1.0, sound_distance=distance)


def _departure_unless_preferred(unbiased: GuidedAnchor, edit: Edit) -> float:
    """The price of departing guards against the text. An edit that Whisper itself prefers would win with no text."""
    return 0.0 if edit.log_odds > 0 else unbiased.added_departure(edit)


def _promise(proposal: Proposal) -> float:
    return proposal.edit.log_odds + proposal.entry.log_ratio


def _fits_pronunciation(proposal: Proposal) -> bool:
    entry = proposal.entry
    return entry.is_pronounced and proposal.distance <= _PRONOUNCED_EDITS_PER_SOUND * len(entry.sound_key)
