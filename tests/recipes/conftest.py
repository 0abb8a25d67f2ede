import shutil

import pytest

from support.language_models import write_text, zipf_text
from support.sailing import CLIP, SPOKEN, TEXT


@pytest.fixture
def corpus(tmp_path):
    """A user's data for the speech recipes, of one synthetic clip."""
    root = tmp_path / "corpus"
    for part in ("text", "speech/dev", "speech/test"):
        (root / part).mkdir(parents=True)
    shutil.copy(TEXT, root / "text/test-related.txt")
    for part in ("speech/dev", "speech/test"):
        shutil.copy(CLIP, root / part / "a.flac")
        (root / part / "transcripts.tsv").write_text(f"a\t{SPOKEN}\n")
    return root


@pytest.fixture
def text_corpus(tmp_path):
    """A user's data for the text recipes: train/, dev/ and test/ of random tokenised text."""
    root = tmp_path / "corpus"
    for seed, split in enumerate(("train", "dev", "test")):
        (root / split).mkdir(parents=True)
        write_text(root / split / "text.txt", zipf_text(seed))
    return root
