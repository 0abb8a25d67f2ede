import shutil

import pytest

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
