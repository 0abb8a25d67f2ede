"""Give damaged files to our own parsers, and use whatever they accept. Only an `InputError` may come of it.

    cd tests && python -m support.fuzzing 100000 [PARSER...]

With `NUMBA_BOUNDSCHECK=1` and a `NUMBA_CACHE_DIR` of its own, an index out of range is found even if it does no harm.
"""

import faulthandler
import io
import json
import logging
import random
import re
import resource
import struct
import sys
import tarfile
import tempfile
import traceback
import warnings
import zipfile
import zlib
from pathlib import Path

import numpy as np

import relisten
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.inputs import read_recordings
from relisten.decoder.external.options import RescoringOptions
from relisten.decoder.external.reading import Reader
from relisten.lexicon.terms.term_lists import read_terms
from relisten.lm.formats import rlm, rwi
from relisten.lm.formats.tables import open_table, read_model
from relisten.lm.table.hashed import HashedTable
from support import documents, external
from support.outside import FIXTURES

MOST_BYTES = 4 << 30
MOST_SECONDS = 120
NUMBERS = [0, 1, 2, 3, 9, 255, 2**15, 2**31 - 1, 2**31, 2**32 - 1, 0x7FC00000, 0x7F800000, 0xFF800000]
TOKENS = (
    b'-1 0 1 7 99999999999999999999 1e400 -1e38 nan inf -inf 0.5 " \\ = , [] {} null <s> </s> \xff \xc3\xa9'.split()
)
HARD_PROSE = "Dr. Roe (Lee, 2020) gave 0.5-1 mg/kg at 9:05 pm on 3/5/24, $2-3m, 3×10⁻⁴, stage IIIb, v2.1.3, 555-0123."
TERM_LISTS = (
    "Loki:2.5\nketch\t-3\njib 20\nRTO: recovery time objective\n▁k e t ch :2.0\nnginx EH N JH IH N\n",
    'Term,Weight,Sounds like\nnginx,2,engine x\n"Loki",,\n',
    '{"phrases": [{"value": "Loki", "boost": 5, "sounds_like": ["low key"]}, "jib", ["ketch", 2]]}',
)


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        # The ends hold the headers, and in a Sphinx binary all but its tables of scores.
        size = len(data) or 1
        at = chance.choice(
            [chance.randrange(size), chance.randrange(min(size, 160)), max(size - chance.randint(1, 400), 0)]
        )
        match chance.randrange(10):
            case 0 | 1:
                data[at : at + 1] = bytes([sum(data[at : at + 1]) ^ 1 << chance.randrange(8)])
            case 2 | 3:
                data[at & ~3 : (at & ~3) + 4] = struct.pack("<I", chance.choice(NUMBERS))
            case 4:
                data[at : at + 1] = chance.randbytes(1)
            case 5:
                del data[at : at + chance.choice([1, 8, size])]
            case 6:
                data[at:at] = data[chance.randrange(size) :][: chance.randint(1, 40)]
            case 7 if size < 5000:
                lines = data.split(b"\n")
                lines[chance.randrange(len(lines))] = chance.choice([b"", *lines])
                data = bytearray(b"\n").join(lines)
            case _:
                found = re.compile(rb"[-\w.]+").search(data, at, at + 100)
                if found:
                    data[found.start() : found.end()] = chance.choice(TOKENS)
    return bytes(data)


def sealed(data, seed, start):
    """With a checksum that fits, as it would after a bug in a writer. `seed` shows how much is summed."""
    if len(data) < 16:
        return data
    stored = struct.unpack_from("<I", seed, 12)[0]
    total = 0
    if seed not in start:
        start[seed] = next(
            end + 1 for end in range(16, len(seed)) if (total := zlib.crc32(seed[end : end + 1], total)) == stored
        )
    return data[:12] + struct.pack("<I", zlib.crc32(data[16 : start[seed]])) + data[16:]


def use_table(path):
    table = open_table(path)
    words = np.tile(np.arange(len(table.words), dtype=np.int32), 3)
    assert np.isfinite(table.score_text(np.append(words, table.word_ids("a b </s> b a a z </s>".split())))[0]).all()
    table.distribution(table.start())
    if path.read_bytes().startswith(rlm.MAGIC):
        HashedTable.from_model(read_model(path))


def mutated_member(package, chance):
    """A sound ZIP file with one damaged member, since a checksum would keep any other damage from the readers."""
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = chance.choice(list(members))
    return documents.zipped(members | {name: mutated(members[name], chance)})


def document_targets(folder):
    """The readers of documents and term lists. A file is also read under the names of other formats."""
    samples = documents.samples()
    packages = [content for content in samples.values() if content.startswith(b"PK")]
    pdf = documents.pdf([[(750, "Log"), (700, "We lowered the main-"), (686, "sail."), (60, "1")]] * 2)
    suffixes = sorted({Path(name).suffix for name in documents.TEXT_SAMPLES})
    path = folder / "document"

    def read(path):
        list(relisten.spoken_text(path))

    def read_under_any_name(path):
        suffix = suffixes[zlib.crc32(path.read_bytes()) % len(suffixes)]
        read(path.rename(path.with_suffix(suffix)))

    markup = [*(text.encode() for text in documents.TEXT_SAMPLES.values()), HARD_PROSE.encode()]
    return {
        "markup": (markup, path, read_under_any_name),
        "packages": (packages, path, read),
        "pdf": ([pdf], path, read),
        "terms": ([text.encode() for text in TERM_LISTS], path, lambda path: read_terms(path, "en")),
    }


def targets(folder):
    """By name: the files to start from, where to put one, and what to do with it."""
    with tarfile.open(FIXTURES / "individual-v1.tar.gz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / Path(member.name).name).write_bytes(archive.extractfile(member).read())
    (folder / "text").write_text("The cat sat on the mat. The dog chased a cat.")
    (folder / "words.txt").write_text(external.WORDS)
    (folder / "labels.txt").write_text("_\n \na\nb\n")
    relisten.convert_lm(FIXTURES / "tiny.arpa", folder / "tiny.lm.bin")
    scores = np.random.default_rng(0).normal(size=(9, 4)).round(1)
    np.save(folder / "scores.npy", scores)
    adapter = ExternalAdapter(RescoringOptions(lm=FIXTURES / "tiny.arpa"))
    file = folder / "file"
    index = folder / "word-index.rwi"
    reader = Reader(adapter)

    def rescore(path):
        for _, segments in read_recordings([path], reader):
            if isinstance(segments, Exception):
                raise segments
            relisten.format_transcript(adapter.rescore_recording(segments, 1).transcript, "srt")

    def of(*names):
        return [content for name, content in external.FILES.items() if name.startswith(names)]

    return {
        "arpa": ([(FIXTURES / "tiny.arpa").read_bytes()], file, use_table),
        "rlm": ([path.read_bytes() for path in sorted(FIXTURES.glob("*.rlm"))], file, use_table),
        "sphinx": ([(folder / "tiny.lm.bin").read_bytes()], file, use_table),
        "index": ([index.read_bytes()], index, lambda _: relisten.perplexity(folder, folder / "text")),
        "slf": (of("links", "nodes"), file, rescore),
        "kaldi": (of("kaldi"), file, rescore),
        "nbest": (of("nbest", "moses", "vosk"), file, rescore),
        "ctc": ([(folder / "scores.npy").read_bytes(), json.dumps(scores.tolist()).encode()], file, rescore),
    } | document_targets(folder)


def main(count, names):
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    faulthandler.enable()
    logging.disable()
    warnings.simplefilter("error", RuntimeWarning)
    faults = set()
    summed = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, (seeds, path, use) in targets(Path(scratch)).items():
            accepted = 0
            for number in range(count if name in names or not names else 0):
                chance = random.Random(number)
                seed = chance.choice(seeds)
                data = mutated(seed, chance)
                if seed.startswith((rlm.MAGIC, rwi.MAGIC)) and chance.random() < 0.8:
                    data = sealed(data, seed, summed)
                if seed.startswith(b"PK") and chance.random() < 0.8:
                    data = mutated_member(seed, chance)
                path.unlink(missing_ok=True)  # the last one may still be mapped
                path.write_bytes(data)
                faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
                try:
                    use(path)
                    accepted += 1
                except relisten.InputError:
                    pass
                except Exception as error:
                    place = traceback.format_tb(error.__traceback__)[-1]
                    if place not in faults:
                        faults.add(place)
                        print(f"{name}, input {number}: {traceback.format_exc(-3)}", flush=True)
            if name in names or not names:
                print(f"{name}: {count} inputs, {accepted} accepted", flush=True)
    return len(faults)


if __name__ == "__main__":
    sys.exit(min(main(int(sys.argv[1]), sys.argv[2:]), 1))
