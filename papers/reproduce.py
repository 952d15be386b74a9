"""Set Trigen's answers beside the papers'. Prints Markdown, and saves it under results/papers/."""

import argparse
import io
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

from trigen.cli.exits import report_error

NAMES = ("china-trigeneration", "uk-household", "pem-micro-chp", "cyprus-hotel", "denmark-house")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "name", choices=(*NAMES, "all"), metavar="NAME", help=f"{', '.join(NAMES)} or all"
    )
    parser.add_argument(
        "--heat", type=Path, metavar="FILE", help="for denmark-house: also run on this heat meter"
    )
    options = parser.parse_args()
    if options.heat and options.name not in ("denmark-house", "all"):
        parser.error("--heat goes with denmark-house")
    try:
        for name in NAMES if options.name == "all" else [options.name]:
            reproduce(name, **({"heat": options.heat} if name == "denmark-house" else {}))
    except Exception as error:
        sys.exit(report_error(error))


def reproduce(name: str, **inputs: Path | None) -> None:
    folder = Path("results", "papers", name)
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Working on {name}...", file=sys.stderr)
    with redirect_stdout(io.StringIO()) as text:
        import_module(name.replace("-", "_")).report(folder, **inputs)
    (folder / "comparison.md").write_text(text.getvalue(), encoding="utf-8")
    print(f"{text.getvalue()}\nSaved in {folder}/", flush=True)


if __name__ == "__main__":
    main()
