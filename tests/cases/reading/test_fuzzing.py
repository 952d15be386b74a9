"""A damaged file gives a result or a clear error, never a crash. `FUZZ_ROUNDS` runs more."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 8))
PARSERS = ["tables", "layouts", "formats", "weather", "cases", "solutions"]


@pytest.mark.parametrize("parser", PARSERS)
def test_damage_gives_a_result_or_a_clear_error(tmp_path, parser):
    """In a process of its own, whose memory is capped."""
    script = Path(__file__).parents[2] / "fuzzing.py"
    command = [sys.executable, script, parser, str(ROUNDS), tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300 + ROUNDS * 20)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    read, refused = map(int, re.findall(r"\d+", done.stdout.splitlines()[-1])[:2])
    assert read > 0 and refused > 0
