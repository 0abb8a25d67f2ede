"""`lexicon generate`, and the normalisers."""

from pathlib import Path

import pytest

import relisten
from released.terminal import run

UNITS = {"vi": ["tonal", "vniph", "ipa", "ipa-south"], "pt": ["ipa", "abcp", "syllable", "visyllable"]}


def test_english_pronunciations(terminal):
    terminal.check("lexicon generate en-words.txt")
    terminal.check("lexicon generate en-words.txt --format kaldi")


@pytest.mark.parametrize(("language", "units"), [(language, one) for language in UNITS for one in UNITS[language]])
def test_pronunciations_by_rule(terminal, language, units):
    terminal.check(f"lexicon generate {language}-words.txt --language {language} --units {units}")


@pytest.mark.parametrize("language", ["en", "vi", "pt"])
def test_each_normaliser(golden, language):
    """An alignment of a text with itself shows its normalised words."""
    lines = Path(f"{language}-written.txt").read_text(encoding="utf-8").splitlines()
    texts = {f"line-{number}": line for number, line in enumerate(lines)}
    alignments = relisten.wer(texts, texts, language=language).alignments
    spoken = [" ".join(word for word, _ in alignments[name]) for name in texts]
    golden.check(f"normalise {language}-written.txt", "\n".join(spoken))


def test_sentence_splitting(golden):
    run("lm count en-written.txt -o sentences.counts --order 2")
    counts = Path("sentences.counts").read_text(encoding="utf-8").splitlines()
    golden.check("sentence starts in en-written.txt", "\n".join(line for line in counts if line.startswith("<s>")))
