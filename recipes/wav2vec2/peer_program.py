"""transformers on PyTorch, with pyctcdecode and KenLM. It runs under the peer's Python, and imports nothing of ours.

Its argument is a JSON file with a job, and it prints its result as JSON. Every job names an `arpa` file.
- With `scores`, which maps ids to .npy files over the `labels`, it decodes them under each of the `weights`.
- With `audio`, which maps ids to 16 kHz files, it runs the `network` on one thread, with `alpha` and `beta`.
All else is at pyctcdecode's defaults.
"""

import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_SAMPLE_RATE = 16_000
# A longer recording is scored in chunks that overlap, as transformers' pipeline does it.
_CHUNK_SAMPLES = 30 * _SAMPLE_RATE
_OVERLAP_SAMPLES = _SAMPLE_RATE


def _try_weights(job: dict[str, Any]) -> list[dict[str, str]]:
    import numpy as np
    from pyctcdecode import build_ctcdecoder

    decoder = build_ctcdecoder(job["labels"], job["arpa"])
    scores = {name: np.load(file) for name, file in job["scores"].items()}
    results = []
    for alpha, beta in job["weights"]:
        decoder.reset_params(alpha=alpha, beta=beta)
        results.append({name: decoder.decode(matrix) for name, matrix in scores.items()})
    return results


def _transcribe(job: dict[str, Any]) -> dict[str, Any]:
    import numpy as np
    import soundfile
    import torch
    from pyctcdecode import build_ctcdecoder
    from transformers import AutoFeatureExtractor, AutoModelForCTC

    torch.set_num_threads(1)
    extractor = AutoFeatureExtractor.from_pretrained(job["network"])
    network = AutoModelForCTC.from_pretrained(job["network"]).eval()
    decoder = build_ctcdecoder(job["labels"], job["arpa"], alpha=job["alpha"], beta=job["beta"])
    loading_s = time.process_time()
    frame_samples = network.config.inputs_to_logits_ratio
    texts = {}
    for name, file in job["audio"].items():
        samples, _ = soundfile.read(file, dtype="float32")
        chunks = []
        for first, start, end in _chunks(len(samples), frame_samples):
            inputs = extractor(samples[first : end + _OVERLAP_SAMPLES], sampling_rate=_SAMPLE_RATE, return_tensors="pt")
            with torch.inference_mode():
                logits = network(**inputs).logits[0].numpy()
            chunks.append(logits[(start - first) // frame_samples : (end - first) // frame_samples])
        texts[name] = decoder.decode(np.concatenate(chunks))
    return {"texts": texts, "loading_cpu_seconds": loading_s}


def _chunks(length: int, frame_samples: int) -> Iterator[tuple[int, int, int]]:
    """For each of some equal chunks: where its audio begins, and where the part that counts begins and ends."""
    count = -(-length // _CHUNK_SAMPLES)
    step = -(-length // (count * frame_samples)) * frame_samples
    for start in range(0, length, step):
        yield max(start - _OVERLAP_SAMPLES, 0), start, start + step


def _main(job_file: str) -> None:
    job = json.loads(Path(job_file).read_bytes())
    # numpy and PyTorch read these when they are first imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    json.dump(_try_weights(job) if "scores" in job else _transcribe(job), sys.stdout)


if __name__ == "__main__":
    _main(*sys.argv[1:])
