import os
import subprocess
import sys

PROGRAM = """
import sys
import numpy as np
from relisten.common.compiling import kernel

@kernel()
def inner(values):
    if not len(values):
        raise ValueError("empty")
    return np.zeros(2) + values.sum()

@kernel()
def outer(values):
    return [inner(values)[0]]

print(inner(np.ones(3))[0], sum(inner.stats.cache_hits.values()), "numba.np.arraymath" in sys.modules)
try:
    inner(np.ones(0))
except ValueError as error:
    print(error)
if sys.argv[1:]:
    print(outer(np.ones(4)))
"""


def test_a_cached_kernel_runs_without_the_compiler_and_can_still_be_compiled_into_another(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}

    def run(*arguments):
        return subprocess.check_output([sys.executable, program, *arguments], env=environment, text=True).splitlines()

    assert run() == ["3.0 0 True", "empty"]
    assert run("outer") == ["3.0 1 False", "empty", "[4.0]"]
