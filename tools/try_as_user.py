"""Do what a new user does, in a copy of the tracked files: `make tryout` runs this.

    python tools/try_as_user.py [manual] [installs]

`manual` runs every command and snippet of the README, the walk-through and the API page.
`installs` installs a wheel and a git URL, and runs each outside the checkout.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]
PAGES = ("README.md", "docs/walkthrough.md", "docs/api.md")
NOT_IN_A_SCRIPT = re.compile(r"(?m)^make (test|app)\b.*")  # CI runs one; the other never ends
SMOKE_TEST = """
import sys, trigen
assert trigen.__file__.startswith(sys.prefix), trigen.__file__
from trigen.postprocess.runner import run_case
assert run_case is trigen.run_case and not trigen.check_result("results/beijing-hotel")
print(trigen.__version__, trigen.read_result("results/beijing-hotel"))
"""


def run(*command: str | Path, cwd: Path) -> None:
    print(f"\n$ {shlex.join(map(str, command))}", flush=True)
    subprocess.run(command, cwd=cwd, check=True)


def fresh_clone(target: Path) -> Path:
    """With any changes that are not yet committed."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, target / name)
    author = ["-c", "user.name=trigen", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "-A"], [*author, "commit", "-q", "-m", "Copy"]):
        run("git", *step, cwd=target)
    return target


def try_app(*command: str | Path, cwd: Path) -> None:
    """It must serve its first page and its charts, and stop at Ctrl-C."""
    print(f"\n$ {shlex.join(map(str, command))}", flush=True)
    with subprocess.Popen(
        command, cwd=cwd, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as app:
        try:
            line = next(line for line in app.stdout or () if "?token=" in line)
            root, query = line.split()[-1].split("/?")
            for path in ("", "static/charts.js", "static/plotly.min.js"):
                build_opener(ProxyHandler({})).open(f"{root}/{path}?{query}", timeout=60).read()
        finally:
            os.killpg(app.pid, signal.SIGINT)
        app.wait(30)


def follow_manual(clone: Path) -> None:
    try_app("make", "app", "ARGS=--no-browser", cwd=clone)
    for page in PAGES:
        text = (clone / page).read_text(encoding="utf-8")
        for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
            if language == "sh":
                shell(NOT_IN_A_SCRIPT.sub("", block), clone)
            elif language == "console":
                check_transcript(block, clone)
            elif language == "python":
                run(clone / ".venv/bin/python", "-P", "-c", block, cwd=clone)
            elif language == "toml":
                check_case_snippet(block, clone)


def in_venv(script: str, clone: Path) -> list[str]:
    activate = "source .venv/bin/activate\n" * (clone / ".venv").exists()
    return ["bash", "-e", "-c", activate + script]


def shell(script: str, clone: Path) -> None:
    run(*in_venv(script, clone), cwd=clone)


def check_transcript(block: str, clone: Path) -> None:
    """Each line shown must be printed. `...` stands for what is left out."""
    command, *shown = block.splitlines()
    printed = subprocess.check_output(in_venv(command[2:], clone), cwd=clone, text=True)
    if missing := [line for line in shown if line.removeprefix("...") not in printed]:
        sys.exit(f"{command} does not print {missing[0]!r}")


def check_case_snippet(block: str, clone: Path) -> None:
    example = (clone / "docs/examples/hotel.toml").read_text(encoding="utf-8")
    stated = tomllib.loads(block)
    if not stated or stated != {key: tomllib.loads(example).get(key) for key in stated}:
        sys.exit(f"This is not what docs/examples/hotel.toml says:\n{block}")


def try_installs(clone: Path, elsewhere: Path) -> None:
    """No versions are pinned here, so this also tries the newest libraries."""
    run(sys.executable, "-m", "venv", "env", cwd=elsewhere)
    python = elsewhere / "env/bin/python"
    pip = (python, "-m", "pip", "--quiet", "--disable-pip-version-check")
    run(*pip, "wheel", "--no-deps", clone, cwd=elsewhere)
    for source in (*elsewhere.glob("trigen-*.whl"), f"git+{clone.as_uri()}"):
        run(*pip, "install", source, cwd=elsewhere)
        run(python, "-m", "trigen", "run", "beijing-hotel", "--points", "2", cwd=elsewhere)
        run(python.with_name("trigen"), "report", "results/beijing-hotel", cwd=elsewhere)
        run(python, "-c", SMOKE_TEST, cwd=elsewhere)
        try_app(python.with_name("trigen"), "app", "--no-browser", cwd=elsewhere)
        run(*pip, "uninstall", "--yes", "trigen", cwd=elsewhere)
        shutil.rmtree(elsewhere / "results")


def main(parts: list[str]) -> None:
    if unknown := set(parts) - {"manual", "installs"}:
        sys.exit(f"There is no part {min(unknown)!r}.\n{__doc__}")
    with tempfile.TemporaryDirectory() as scratch:
        clone = fresh_clone(Path(scratch, "clone"))
        if "manual" in parts:
            follow_manual(clone)
        if "installs" in parts:
            try_installs(clone, Path(tempfile.mkdtemp(dir=scratch)))
    print(f"\nTried and working: {', '.join(parts)}.")


if __name__ == "__main__":
    main(sys.argv[1:] or ["manual", "installs"])
