import os

import pytest

from relisten.common import cores
from relisten.decoder import options
from relisten.decoder.options import RecognitionOptions


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        (None, {}, 8),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/", {"cpu.max": "250000 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "1600000 100000"}, 8),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("1:cpu,cpuacct:/x", {"cpu,cpuacct/cpu.cfs_quota_us": "400", "cpu,cpuacct/cpu.cfs_period_us": "100"}, 4),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_a_quota_lowers_the_cores_of_the_affinity_mask(tmp_path, monkeypatch, groups, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(cores, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(cores, "_OWN_CGROUPS", tmp_path / "own")
    if groups:
        (tmp_path / "own").write_text(f"{groups}\n")
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert cores.usable_cores() == expected


@pytest.mark.parametrize(
    ("threads", "workers", "expected"), [(None, 4, 2), (None, 8, 1), (1, 1, 1), (6, 1, 6), (6, 2, 4), (99, 1, 8)]
)
def test_workers_share_the_cores(monkeypatch, threads, workers, expected):
    monkeypatch.setattr(options, "usable_cores", lambda: 8)
    assert RecognitionOptions(threads=threads).threads_for_each(workers) == expected
