"""Sharing out a recording's CTM words among its STM segments, as sclite does."""

from collections.abc import Mapping, Sequence

from relisten.common.errors import InputError
from relisten.corpora.timed_transcripts import TimedText


def segment_ids(segments: Sequence[TimedText]) -> dict[str, TimedText]:
    """Name one recording's segments by its id, their number and their start time."""
    return {f"{one.recording}-{number} ({one.start_s:.2f} s)": one for number, one in enumerate(segments, 1)}


def words_by_segment(segments: Mapping[str, TimedText], words: Sequence[TimedText], source: str) -> dict[str, str]:
    """Return the hypothesis of each segment. Segments and words are in order of time; `source` names the CTM file.

    A word goes to the first segment of its channel that ends after the word's middle, or else to the last. If each side
    has one channel, their names do not matter.
    """
    channels = {segment.channel for segment in segments.values()}
    word_channels = {word.channel for word in words}
    is_mono = len(channels) == len(word_channels) == 1
    if not is_mono and not word_channels <= channels:
        raise InputError(
            f"{source}: {words[0].recording} has a channel {min(word_channels - channels)!r} that the reference lacks; "
            "name the channels alike in both"
        )
    assigned: dict[str, list[str]] = {name: [] for name in segments}
    for channel in channels:
        names = [name for name, segment in segments.items() if segment.channel == channel]
        index = 0
        for word in words:
            if not is_mono and word.channel != channel:
                continue
            middle_s = (word.start_s + word.end_s) / 2
            while index + 1 < len(names) and middle_s >= segments[names[index]].end_s:
                index += 1
            assigned[names[index]].append(word.utterance.text)
    return {name: " ".join(texts) for name, texts in assigned.items()}
