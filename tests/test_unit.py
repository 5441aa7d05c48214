"""Builds and runs each cmocka program in tests/unit/, under ASan and UBSan."""

import subprocess
from pathlib import Path

import pytest
from harness import TIMEOUT, built

UNIT = Path(__file__).parent / "unit"


@pytest.mark.parametrize("name", sorted(path.stem for path in UNIT.glob("test_*.c")))
def test_unit(name):
    done = subprocess.run([built(f"tests/unit/{name}")], capture_output=True, text=True,
                          errors="replace", timeout=TIMEOUT, cwd=UNIT.parents[1])
    assert done.returncode == 0, done.stdout + done.stderr
