"""How many processor cores this process may use."""

import os
from pathlib import Path

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


def usable_cores() -> int:
    """The cores in the process's affinity mask, or fewer if a container or a service has a CPU quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = filter(None, map(_quota_cores, _cgroup_folders()))
    return max(1, int(min([allowed, *quotas])))


def _cgroup_folders() -> list[Path]:
    """The folders of the process's CPU control group and its ancestors. In a container only the top one may exist."""
    try:
        lines = _OWN_CGROUPS.read_text().splitlines()
    except OSError:
        return []
    folders = []
    for line in lines:
        _, controllers, group = line.split(":", 2)
        # Version 2 names no controller. Version 1 has a folder for each.
        if not controllers or "cpu" in controllers.split(","):
            relative = Path(group.lstrip("/"))
            folders += [_CGROUP_ROOT / controllers / path for path in (relative, *relative.parents)]
    return folders


def _quota_cores(folder: Path) -> float | None:
    """A control group's quota of CPU time in cores, if it has one."""
    try:
        if (folder / "cpu.max").exists():
            quota, period = map(int, (folder / "cpu.max").read_text().split())
        else:
            quota = int((folder / "cpu.cfs_quota_us").read_text())
            period = int((folder / "cpu.cfs_period_us").read_text())
    except (OSError, ValueError):  # version 2 writes "max" for no quota
        return None
    return quota / period if quota > 0 else None
