"""From a built-in name, a TOML file or a dictionary to a checked `Case`."""

import os
import re
import tomllib
from collections.abc import Sequence
from copy import deepcopy
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..demand.appliances import appliance_problems
from ..errors import InputError
from ..files import read_text
from ..messages import Problem, dotted, hint, quoted, schema_problems
from ..money.checks import money_problems
from ..money.released import as_released
from ..schema import Case
from ..tariffs.urdb import expand_urdb
from .carrier_checks import meaning_problems, without_unknown_keys
from .catalogue import forget_taken, take_entries
from .checks import cross_problems
from .idle_keys import fuel_hint, unused_fuels
from .layers import Layer, merge, origin_of
from .limits import (
    MAX_DEPTH,
    MAX_TOML_MB,
    is_too_deep,
    shape_problem,
    too_many_units,
    value_problems,
)
from .raw import table_of
from .sites import SiteCase, site_case, site_source

BUILTIN = Path(__file__).resolve().parents[1] / "builtin"
FORMAT = 1
_TEXT_KEYS = {
    "name", "currency", "file", "fuel", "at_least_size_of", "column", "time_column", "sheet",
    "carrier", "input", "cascades_to", "part_of", "catalogue", "bills", "peak_column",
}  # fmt: skip


def builtin_names() -> list[str]:
    """The cases that come with Trigen."""
    return sorted(path.stem for path in BUILTIN.glob("[!_]*.toml"))


def load_case(
    source: str | Path, overrides: Sequence[str] = (), building: str | None = None
) -> Case:
    """Read and check a case. Raises InputError, which lists every fault.

    Args:
        source: A built-in name such as "beijing-hotel", or a case file.
        overrides: Texts such as "fuels.gas.price=0.06", in the units of each key.
        building: A built-in one, such as "hotel", "office" or "school". The source is then
            a weather file or a built-in climate.
    """
    layers = [layer for _, layer in read_chain(source, building)]
    problems: list[str] = []
    for override in as_list(overrides):
        try:
            layers.append(_override_layer(override))
        except InputError as error:
            problems += error.problems
    data, merge_problems = merge(layers)
    case = _completed(data, layers, problems + merge_problems)
    for name in unused_fuels(case):
        first = next(layer for layer in layers if name in (layer.data.get("fuels") or ()))
        if first.origin.startswith("--set"):
            place = f"{first.origin}: {dotted(('fuels', name))}"
            raise InputError(f"{place}: no unit burns this fuel{fuel_hint(case, name)}")
    return case


def as_list(texts: Sequence[str | Path] | Path) -> list[str]:
    """One text where a list is wanted is that one entry, not its letters."""
    if isinstance(texts, str | Path):
        return [str(texts)] if texts else []
    return [str(text) for text in texts]


def parse_case(data: dict[str, Any], origin: str = "case") -> Case:
    """Check a whole case given as a dictionary. It can have no base.

    Args:
        data: The tables and keys of a case file, in the units of each key.
        origin: What an InputError calls it.
    """
    if not isinstance(data, dict):
        raise InputError(f"{origin}: must be a table, not {quoted(data)}")
    _check_shape(data, origin)
    if "base" in data:
        raise InputError(f"{origin}: base: only a case file can have a base")
    layers = [Layer(origin, data)]
    merged, problems = merge(layers)
    return _completed(merged, layers, problems)


def laid_over(case: Case, keys: dict[str, Any]) -> Case:
    """The case under a named change, such as an option, and without any of its own."""
    data = case.model_dump(mode="json", exclude_none=True, exclude={"options", "futures", "risk"})
    forget_taken(data, case, keys)
    layers = [Layer("case", data), Layer("change", keys)]
    merged, problems = merge(layers)
    return _completed(merged, layers, problems)


def saved_case(data: dict[str, Any], origin: str) -> Case:
    """The case of a result folder. It was solved, so no limit of a later release refuses it."""
    if not isinstance(data, dict):
        raise InputError(f"{origin}: must be a table, not {quoted(data)}")
    _check_format(data, origin)
    layers = [Layer(origin, data)]
    return as_released(_validate(merge(layers)[0], layers, [], limited=False))


def read_chain(source: str | Path, building: str | None = None) -> list[tuple[Path, Layer]]:
    """The files that make up a case, deepest base first."""
    chain: list[tuple[Path, Layer]] = []
    source = site_source(source, building)
    if str(source) not in builtin_names() and (site := site_case(source, building)):
        return _site_chain(source, site)
    path = _locate(source, Path(), "")
    while True:
        origin = f"built-in {path.stem.lstrip('_')}" if path.parent == BUILTIN else str(path)
        data = _read_toml(path, origin)
        if chain:
            data.pop("name", None)
        else:
            data.setdefault("name", path.stem)
        base = data.pop("base", None)
        chain.insert(0, (path, Layer(origin, data)))
        if base is None:
            return chain
        if not isinstance(base, str):
            raise InputError(f"{origin}: base: must be a built-in name or a file, in quotes")
        if base.lower().endswith(".epw"):
            raise InputError(f"{origin}: base: a weather file belongs in weather.file")
        if base not in builtin_names() and (site := site_case(base, None)):
            return _site_chain(base, site) + chain
        path = _locate(base, path.parent, f"{origin}: base: ")
        if any(path.samefile(earlier) for earlier, _ in chain):
            circle = " -> ".join([*(layer.origin for _, layer in reversed(chain)), str(path)])
            raise InputError(f"{origin}: base: the bases form a circle: {circle}")


def _site_chain(source: str | Path, site: SiteCase) -> list[tuple[Path, Layer]]:
    bases = [link for name in site.bases for link in read_chain(BUILTIN / name)]
    return [*bases, (Path(source), Layer(str(source), site.data))]


def _locate(source: str | Path, folder: Path, place: str) -> Path:
    if str(source) in builtin_names():
        return BUILTIN / f"{source}.toml"
    path = folder / os.path.expanduser(source)  # noqa: PTH111 (Path's raises on an unknown user)
    if os.path.exists(path):  # noqa: PTH110 (Path's raises on a name that is too long)
        return path
    if path.suffix or len(Path(source).parts) > 1:
        raise InputError(f"{place}{path}: no such file")
    raise InputError(
        f"{place}{quoted(str(source))} is neither a file nor a built-in case"
        + hint(source, builtin_names())
    )


def _read_toml(path: Path, origin: str) -> dict[str, Any]:
    text = read_text(path)
    if len(text) > MAX_TOML_MB * 1e6:
        raise InputError(f"{origin}: larger than the limit of {MAX_TOML_MB} MB for a case file")
    if is_too_deep(text):
        raise InputError(f"{origin}: a key is nested more than {MAX_DEPTH} deep")
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        advice = ""
        if re.search(r'=\s*"[^"\n]*\\', text):
            advice = "; write a path that holds backslashes in 'single quotes'"
        raise InputError(f"{origin}: not valid TOML: {error}{advice}") from None
    _check_shape(data, origin)
    _anchor_paths(data, path.parent)
    expand_urdb(data, path.parent, origin)
    return data


def _check_shape(data: dict[str, Any], origin: str) -> None:
    _check_format(data, origin)
    if cause := shape_problem(data):
        raise InputError(f"{origin[:200]}: {cause}")


def _check_format(data: dict[str, Any], origin: str) -> None:
    version = data.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{origin}: format: {version} is newer than this Trigen, which reads format {FORMAT}; "
            "upgrade Trigen"
        )


def _anchor_paths(data: dict[str, Any], folder: Path) -> None:
    """Makes every `file` and `bills` key absolute, however deep it is."""
    waiting: list[Any] = [data]
    while waiting:
        item = waiting.pop()
        if isinstance(item, list):
            waiting += item
        elif isinstance(item, dict):
            waiting += item.values()
            for key in ("file", "bills"):
                if isinstance(file := item.get(key), str) and file and "\0" not in file:
                    item[key] = os.path.realpath(folder / os.path.expanduser(file))  # noqa: PTH111


def split_key(key: str) -> list[str]:
    """At the dots outside quotes."""
    return [part.strip().strip('"') for part in re.findall(r'"[^"]*"|[^."]+', key)]


def _override_layer(override: str) -> Layer:
    origin = f"--set {override if override.isprintable() else quoted(override)}"
    key, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not text or not re.fullmatch(r'("[^"]*"|[^."]+)(\.("[^"]*"|[^."]+))*', key):
        raise InputError(f"{origin}: write KEY=VALUE, such as units.sofc.capital_cost=2000")
    keys = split_key(key)
    if keys[0] == "base":
        raise InputError(f"{origin}: base: only a case file can have a base")
    if re.match(r"days[.\[]", key):
        raise InputError(f"{origin}: days: a list can only be replaced whole")
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError) as error:
        if text[0] in "[{" and keys[-1] not in _TEXT_KEYS:
            raise InputError(f"{origin}: not a valid TOML value: {error}") from None
        value = text
    is_columns = keys[-1] == "column" and isinstance(value, list) and text[1:].lstrip()[0] in "\"'"
    if keys[-1] in _TEXT_KEYS and not (is_columns or isinstance(value, str | bool)):
        value = text
    for part in reversed(keys):
        value = {part: value}
    _check_shape(value, origin)
    _anchor_paths(value, Path())
    expand_urdb(value, Path(), origin)
    return Layer(origin, value)


def _completed(data: dict[str, Any], layers: Sequence[Layer], problems: list[str]) -> Case:
    """With the keys of each catalogue entry. A saved case already has them."""
    taken, found = take_entries(data)
    if found:  # a unit that lacks its entry's keys would only add noise
        problems += [f"{origin_of(p, layers, data)}: {dotted(p.place)}: {p.cause}" for p in found]
        raise InputError(*dict.fromkeys(problems))
    named = []
    for origin, given in taken:
        [(holder, [name])] = given.items()
        naming = origin_of(Problem((holder, name, "catalogue"), ""), layers, data)
        named.append(Layer(f"{naming} ({origin})", given))
    if table_of(data.get("risk")).get("meter_years"):
        from ..futures.meter_years import with_meter_years  # with every reader of files

        data["futures"] = with_meter_years(_validate(data, [*named, *layers], problems))
        data["risk"]["meter_years"] = False
    return _validate(data, [*named, *layers], problems)


def _validate(
    data: dict[str, Any], layers: Sequence[Layer], problems: list[str], limited: bool = True
) -> Case:
    # A figure past the limits would overflow in the checks that follow.
    if not (found := list(islice(value_problems(data), 20)) if limited else []):
        known = deepcopy(data)
        found = [*without_unknown_keys(known), *cross_problems(known)]
        try:
            case = Case.model_validate(known)
            found = found or [
                *meaning_problems(case),
                *money_problems(case),
                *appliance_problems(case),
            ]
            found += too_many_units(case) if limited else []
            if limited and case.stages and not found:
                from ..stages.checks import stage_problems  # which loads each of them

                found = list(stage_problems(case))
            if limited and not found and (case.has_futures or case.risk.ranges):
                from ..futures.checks import future_problems  # which loads each of them

                found = list(future_problems(case))
            if limited and case.options and not found:
                from ..variants.options import option_problems  # which loads each of them

                found = list(option_problems(case))
        except ValidationError as error:
            found = [*schema_problems(error), *found]
    for problem in found:
        origin = origin_of(problem, layers, data)
        place = f"{dotted(problem.place)}: " if problem.place else ""
        problems.append(f"{origin}: {place}{problem.cause}")
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return case
