import re
import subprocess
import sys

from support.outside import ROOT


def test_damaged_files_are_refused_or_harmless():
    command = [sys.executable, "-m", "support.fuzzing", "400"]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    accepted = [int(count) for count in re.findall(r"(\d+) accepted", done.stdout)]
    assert len(accepted) == 12
    assert all(10 < count < 390 for count in accepted)
