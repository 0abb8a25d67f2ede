"""A program that transcribes with faster-whisper. It runs under the peer's own Python, so it imports nothing of ours.

Its argument is a JSON file with `model`, `language`, `hotwords`, `threads` and `audio`, which maps ids to files. It
prints the texts by id as JSON. The other settings are fixed: int8 weights, a beam of 5 and the VAD filter.
"""

import json
import os
import sys
from pathlib import Path

_BEAM_SIZE = 5


def _main(job_file: str) -> None:
    job = json.loads(Path(job_file).read_bytes())
    # numpy reads these when it is first imported.
    os.environ.update(OMP_NUM_THREADS=str(job["threads"]), OPENBLAS_NUM_THREADS="1")
    from faster_whisper import WhisperModel

    model = WhisperModel(job["model"], device="cpu", compute_type="int8", cpu_threads=job["threads"])
    texts = {}
    for name, file in job["audio"].items():
        segments, _ = model.transcribe(
            file, beam_size=_BEAM_SIZE, vad_filter=True, language=job["language"], hotwords=job["hotwords"] or None
        )
        texts[name] = "".join(segment.text for segment in segments).strip()
    json.dump(texts, sys.stdout)


if __name__ == "__main__":
    _main(*sys.argv[1:])
