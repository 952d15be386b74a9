"""Make .venv and install Trigen in it, at the versions in constraints.txt.

    python tools/set_up.py [EXTRA ...]

This runs before anything is installed, and on a Python that may be too old: it uses only the
standard library.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
SECONDS_BETWEEN_DOTS = 2


def commands(extras: list[str], uv: str | None) -> list[list[str]]:
    wanted = ["-c", "constraints.txt", "-e", f".[{','.join(extras)}]" if extras else "."]
    # Python compiles a module when it is first used, unless it is told not to keep the result.
    compile_all = bool(os.environ.get("PYTHONDONTWRITEBYTECODE"))
    if uv:
        create = [uv, "venv", "--seed", "--allow-existing", "--python", sys.executable, str(VENV)]
        install = [uv, "pip", "install", "--python", str(PYTHON), *wanted]
        install += ["--compile-bytecode"] * compile_all
    else:
        create = [sys.executable, "-m", "venv", str(VENV)]
        install = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", *wanted]
        install += ["--no-compile"] * (not compile_all)
    has_pip = PYTHON.exists() and any(PYTHON.parent.glob("pip*"))
    return [install] if has_pip else [create, install]


def run_with_dots(command: list[str]) -> None:
    """The command's own output is shown only if it fails."""
    process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    while True:
        try:
            output, _ = process.communicate(timeout=SECONDS_BETWEEN_DOTS)
            break
        except subprocess.TimeoutExpired:
            say(".")
    if process.returncode:
        sys.exit(f"\n{output.decode(errors='replace')}\nThis failed: {' '.join(command)}")


def say(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)


def main(extras: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Trigen needs Python 3.11 or later: make PYTHON=python3.11")
    uv, started = shutil.which("uv"), time.monotonic()
    what = f"Trigen and its extras ({', '.join(extras)})" if extras else "Trigen"
    say(f"Installing {what} in .venv with {'uv' if uv else 'pip (uv would be quicker)'} ")
    for command in commands(extras, uv):
        run_with_dots(command)
    say(f" done in {time.monotonic() - started:.0f} s.\n")


if __name__ == "__main__":
    main(sys.argv[1:])
