"""Set Trigen's answers beside a paper's. Prints Markdown, and saves it under results/papers/."""

import argparse
import io
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

NAMES = ("uk-household", "pem-micro-chp")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=NAMES, metavar="NAME", help=" or ".join(NAMES))
    name = parser.parse_args().name
    folder = Path("results", "papers", name)
    folder.mkdir(parents=True, exist_ok=True)
    with redirect_stdout(io.StringIO()) as text:
        import_module(name.replace("-", "_")).report(folder)
    (folder / "comparison.md").write_text(text.getvalue(), encoding="utf-8")
    print(f"{text.getvalue()}\nSaved in {folder}/")


if __name__ == "__main__":
    main()
