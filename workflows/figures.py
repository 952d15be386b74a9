"""Write the figures and tables of a result or a study, for print."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

from ..cases import InputError
from ..cases.loading.loader import as_list
from ..cases.messages import quoted, warning
from ..postprocess.printing.latex import beyond_pdflatex, preview
from ..postprocess.printing.record import FOLDER, RECORD, read_record
from ..postprocess.results.csv_json import file_digest, write_atomically, write_json
from ..postprocess.results.publishing import GENERATOR, OutputFolder, finish_publishing
from ..postprocess.results.saving import read_result
from ..postprocess.results.study import RANKING, STUDY, read_study

LEAST_WIDTH_MM, GREATEST_WIDTH_MM = 60, 300


@dataclass(frozen=True)
class Figures:
    """What `figures` wrote."""

    folder: Path
    files: list[Path]
    notes: list[str]


class _Names(Mapping[str, str]):
    """The user's words for things. It keeps track of the names that nothing has asked for."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self._labels, self.unused = dict(labels), dict.fromkeys(labels)

    def __getitem__(self, name: str) -> str:
        self.unused.pop(name, None)
        return self._labels[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)


def figures(
    folder: str | Path,
    out: str | Path | None = None,
    *,
    point: int | str | None = None,
    days: Sequence[int | str] | int = (),
    against: Sequence[str] = (),
    width_mm: float = 90,
    labels: Mapping[str, str] | None = None,
) -> Figures:
    """Write figures as PDF and SVG, and tables as LaTeX, as `trigen figures` does.

    Args:
        folder: A saved result or study.
        out: A folder for these files alone; `figures` inside `folder` by default.
        point: A row of the front or a pick such as "min_cost"; the recommended one by default.
            For a study, "min_cost", "min_emissions" or "recommended".
        days: Those whose dispatch is drawn, by name or number; by default the commonest one.
        against: For a study: one varied key for lines, or two for a map too; by default its first.
        width_mm: Of each figure. A journal's column is about 90 mm, and its page about 180.
        labels: Your own words, by the name of a key, value, case, unit, carrier, day or column.
    """
    from ..postprocess.printing.contents import Contents, Wishes, add_result, add_study
    from ..postprocess.printing.style import print_style

    if not (isinstance(width_mm, Real) and LEAST_WIDTH_MM <= width_mm <= GREATEST_WIDTH_MM):
        limits = f"from {LEAST_WIDTH_MM} to {GREATEST_WIDTH_MM}"
        raise InputError(f"width_mm: must be a number {limits}, not {width_mm!r}")
    folder, names, contents = Path(folder), _Names(labels or {}), Contents()
    out = folder / FOLDER if out is None else Path(out)
    named_days = [str(day) for day in ([days] if isinstance(days, int | str) else days)]
    wishes = Wishes(point, named_days, as_list(against), float(width_mm), names)
    finish_publishing(folder)
    with print_style(contents.notes):
        if is_study := (folder / STUDY).exists():
            add_study(contents, read_study(folder), wishes)
        else:
            add_result(contents, read_result(folder), wishes)
    files: dict[str, str | bytes] = {
        f"{name}.{ending}": content
        for name, own in contents.figures.items()
        for ending, content in own.items()
    }
    files |= {f"{name}.tex": source for name, source in contents.tables.items()}
    files["preview.tex"] = preview(contents.tables, contents.figures)
    notes = [warning(" ".join(contents.cautions))] * bool(contents.cautions) + contents.notes
    notes += [f"--label: nothing that is shown is called {quoted(name)}" for name in names.unused]
    if letters := beyond_pdflatex("".join(contents.tables.values())):
        notes.append(
            f"pdflatex has no font for {letters} in the tables; use XeLaTeX or LuaLaTeX with a "
            "font that has them, or give other words with --label"
        )
    notes += _publish(files, out, file_digest(folder / (RANKING if is_study else "front.csv")))
    return Figures(out, [out / name for name in files], notes)


def _publish(files: Mapping[str, str | bytes], out: Path, source: str) -> list[str]:
    """Earlier files of ours go, unless they were edited or are of another result."""
    with OutputFolder(out, marker=RECORD) as folder, folder.replacing() as draft:
        old_source, old = read_record(out)
        old = {name: digest for name, digest in old.items() if (out / name).is_file()}
        for name, content in files.items():
            write_atomically(draft.path / name, content)
        digests = {name: file_digest(draft.path / name) for name in files}
        write_json(
            draft.path / RECORD, {"generator": GENERATOR, "source": source, "files": digests}
        )
        draft.replaced |= {*old, RECORD}
        draft.outdated |= {n for n in old if old_source != source or file_digest(out / n) != old[n]}
    notes = []
    if draft.set_aside:
        aside = [Path(name) for name in draft.set_aside]
        notes.append(
            f"set aside in {out / aside[0].parent}, as yours, edited or of another result: "
            + ", ".join(path.name for path in aside)
        )
    if gone := [name for name in old if name not in {*files, *draft.outdated}]:
        notes.append(f"removed, as not asked for this time: {', '.join(gone)}")
    return notes
