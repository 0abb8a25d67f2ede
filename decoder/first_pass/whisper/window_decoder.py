"""Pass 1 over one window of speech: the anchor with its word times, and the candidates that compete with its words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from relisten.acoustic.audio import Samples
from relisten.acoustic.neural.segmenting import FRAME_S
from relisten.acoustic.neural.vad import FRAME_SAMPLES
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.decoder.first_pass.whisper.anchor import Anchor
from relisten.decoder.first_pass.whisper.beam_search import Beam, beam_search
from relisten.decoder.first_pass.whisper.candidates import Candidate, CandidateSearch
from relisten.decoder.first_pass.whisper.guided.departure import Departure
from relisten.decoder.first_pass.whisper.guided.guide import Guide
from relisten.decoder.first_pass.whisper.guided.guided_search import GuidedAnchor, GuidedSearch
from relisten.decoder.first_pass.whisper.no_speech import is_no_speech
from relisten.decoder.first_pass.whisper.presets import Preset
from relisten.decoder.first_pass.whisper.prompts import Prompter
from relisten.decoder.first_pass.whisper.skips import cut_before_skip, fits_speech, has_crammed_words
from relisten.decoder.first_pass.whisper.terms.field import Field
from relisten.decoder.first_pass.whisper.token_scores import Predictor, suppressed_tokens
from relisten.decoder.first_pass.whisper.word_times import Span, word_times
from relisten.decoder.output.transcript import Word
from relisten.lm.arrays import Bools

# A window in which speech was skipped is decoded again in two parts, and so are those, this many times over.
_MOST_RETRIES = 2
# The parts replace the whole only if they have this many more words, as the speech may have been a laugh or a cough.
_FEWEST_RECOVERED_WORDS = 3
# A guided search needs only the sounds of the unbiased transcript, and beams would smooth those into fluent
# text. Its own beam follows that of the detours: narrower, but with a margin that leaves room for the next word's gain.
_GREEDY = Beam(1, 0.0)
_DETOURS_PER_GUIDED_BEAM = 4
_GUIDED_EXTRA_MARGIN = 2.0


@dataclass(frozen=True)
class Draft:
    """The anchor's written `words`, each with its span of the window and its log probability, and their competitors."""

    words: list[str]
    spans: list[Span]
    log_probabilities: list[float]
    candidates: list[Candidate]

    def followed_by(self, other: "Draft", start_s: float) -> "Draft":
        """This draft joined with that of the audio from `start_s` on."""
        shift = len(self.words)
        moved = [
            replace(one, edit=replace(one.edit, first=one.edit.first + shift, end=one.edit.end + shift))
            for one in other.candidates
        ]
        return Draft(
            words=self.words + other.words,
            spans=self.spans + [(start + start_s, end + start_s) for start, end in other.spans],
            log_probabilities=self.log_probabilities + other.log_probabilities,
            candidates=self.candidates + moved,
        )


class WindowDecoder:
    """Makes drafts with one network, for one field. It keeps nothing from one window to the next."""

    def __init__(self, network: WhisperNetwork, field: Field, preset: Preset, language: str) -> None:
        self._network = network
        self._preset = preset
        self._tokeniser = network.tokeniser
        self._prompter = Prompter(network.tokeniser, language)
        self._field = field
        self._suppressed = suppressed_tokens(network.tokeniser)

    def decode(self, samples: Samples, is_speech: Bools, retries: int = _MOST_RETRIES) -> Draft:
        """The draft of a window of samples, whose VAD frames are `is_speech`."""
        draft = self._decode_whole(samples, is_speech, self._prompter, crop=self._preset.crop)
        if self._preset.crop and has_crammed_words(draft.spans):
            draft = self._decode_whole(samples, is_speech, self._prompter, crop=False)
        cut = cut_before_skip(draft.spans, is_speech) if retries else None
        if cut is None:
            return draft
        before = self.decode(samples[: cut * FRAME_SAMPLES], is_speech[:cut], retries - 1)
        after = self.decode(samples[cut * FRAME_SAMPLES :], is_speech[cut:], retries - 1)
        joined = before.followed_by(after, cut * FRAME_S)
        return joined if len(joined.words) >= len(draft.words) + _FEWEST_RECOVERED_WORDS else draft

    def decode_after(self, known: Sequence[Word], samples: Samples, is_speech: Bools) -> Draft:
        """The draft of a window whose first words are `known`. They begin the draft, with no candidates.

        If Whisper fails to go on from them, the rest of the window is decoded by itself.
        """
        if not known:
            return self.decode(samples, is_speech)
        texts = [word.text for word in known]
        start = Draft(texts, [(word.start, word.end) for word in known], [0.0] * len(known), [])
        prompter = Prompter(self._tokeniser, self._prompter.language, texts)
        rest = self._decode_whole(samples, is_speech, prompter, crop=self._preset.crop)
        cut = min(int(known[-1].end / FRAME_S), len(is_speech) - 1)
        if fits_speech(rest.spans, is_speech, first_frame=cut):
            return start.followed_by(rest, 0.0)
        return start.followed_by(self.decode(samples[cut * FRAME_SAMPLES :], is_speech[cut:]), cut * FRAME_S)

    def _decode_whole(self, samples: Samples, is_speech: Bools, prompter: Prompter, *, crop: bool) -> Draft:
        tree = self._network.token_tree(self._network.encode(samples, crop=crop))
        predictor = Predictor(tree, self._suppressed)
        prompt = prompter.plain
        (start,) = predictor.predict_chain(prompt, scored=[len(prompt) - 1])
        start = prompter.first_prediction(start)
        most_tokens = self._network.sizes.text_positions // 2 - len(prompter.known_tokens)
        guidance = self._field.guidance
        guide = guidance.guide if guidance else None
        beam = _GREEDY if guide else self._preset.anchor_beam
        path = beam_search(predictor, start, self._tokeniser.end_of_text, beam, most_tokens)
        anchor = Anchor(path, self._tokeniser.token_bytes)
        if is_no_speech(anchor, tree, self._tokeniser.no_speech):
            return Draft([], [], [], [])
        search = CandidateSearch(self._field, prompter, self._preset)
        if guide:
            guided = self._guided_search(anchor, predictor, guide, prompter.known).run(most_tokens)
            anchor = guided.anchor
            candidates = search.guided_candidates(guided, predictor)
        elif guidance:
            unbiased = GuidedAnchor(anchor, [], Departure(anchor.words, prompter.language))
            candidates = search.guided_candidates(unbiased, predictor)
        else:
            candidates = search.candidates(anchor, predictor)
        return Draft(
            words=anchor.words,
            spans=word_times(anchor, tree, self._tokeniser.token_bytes, is_speech, len(prompter.known_tokens)),
            log_probabilities=[anchor.log_probability(first, end) for first, end in pairwise(anchor.word_starts)],
            candidates=candidates,
        )

    def _guided_search(
        self, unbiased: Anchor, predictor: Predictor, guide: Guide, known: Sequence[str]
    ) -> GuidedSearch:
        detour_beam = self._preset.detour_beam
        beam = Beam(math.ceil(detour_beam.width / _DETOURS_PER_GUIDED_BEAM), detour_beam.margin + _GUIDED_EXTRA_MARGIN)
        hotwords = self._field.hotwords
        return GuidedSearch(
            unbiased, predictor, guide=guide, hotwords=hotwords, tokeniser=self._tokeniser, beam=beam, known=known
        )
