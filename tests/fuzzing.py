"""Damage sound files at random and read them: python tests/fuzzing.py PARSER ROUNDS FOLDER"""

import os
import random
import re
import resource
import sys
import time
import traceback
import warnings
from datetime import date
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread would reserve memory of its own
sys.path += [str(Path(__file__).parent / "cases" / folder) for folder in ("reading", "weather")]

import numpy as np

from trigen.cases import InputError, build_horizon, case_template, load_case
from trigen.cases.demand.metered import read_demand
from trigen.cases.reading import read_series
from trigen.cases.reading.tables import read_table
from trigen.cases.schema import Demand
from trigen.cases.schema.meter import SeriesFile
from trigen.cases.weather.formats import read_weather
from trigen.solvers.exchange.solution_files import read_answer

MEMORY_CAP = 2 * 2**30
ODD = [
    "", "0", "-1", "1e308", "-1e308", "1e-320", "nan", "inf", "9" * 30, "²", "٣", "0000-00-00",
    "9999-12-31 23:59", "1900-01-01", "24:00", "25", "-", '"', "'", ",", ";", "\t", "\n", "\0",
    "kWh", "(", "[", "{", "<", "&", "*", "Total", "UTC+19", "Europe/Nowhere", "x" * 5000,
    " " * 5000, "1," * 3000, "true", "[]", "电", "300", "0.0001", "1e14",
]  # fmt: skip


def damaged(text, dice):
    for _ in range(dice.choice([1, 1, 1, 1, 2, 5])):
        lines = text.split("\n")
        at = dice.randrange(min(len(lines), dice.choice([3, 12, len(lines)])))
        words = re.split(r"([,;<>= ])", lines[at])
        place, how = dice.randrange(0, len(words), 2), dice.randrange(9)
        if how < 3:
            words[place] = dice.choice(ODD)
            lines[at] = "".join(words)
        elif how == 3 and words[place]:  # wherever that word stands
            lines = text.replace(words[place], dice.choice(ODD)[:30]).split("\n")
        elif how == 4:
            del lines[at : at + dice.choice([1, 1, 30, 10**6])]
        elif how == 5:
            lines[at:at] = [dice.choice(lines)] * dice.choice([1, 30])
        elif how == 6:
            cut = dice.randrange(len(lines[at]) + 1)
            lines[at] = lines[at][:cut] + dice.choice(ODD) * dice.randrange(2)
        elif how == 7:
            lines[at:] = dice.sample(lines[at:], len(lines) - at)
        else:
            lines = [re.sub(r"^[^,]*,|,[^,]*$", "", line, count=1) for line in lines]
        text = "\n".join(lines)
    return text


def as_meter(path, dice):
    keys = dice.choice(
        [{}] * 4 + [{"heat": {"unit": "kW"}}, {"electricity": {}}, {"cumulative": True}]
    )
    zone = dice.choice([None, "Europe/Berlin", "Europe/Berlin"])
    if dice.random() < 0.15:
        return read_series(SeriesFile(file=str(path), timezone=zone), [date(2023, 1, 1)], 24)[0]
    demand = read_demand(Demand(file=str(path), part_year="keep", timezone=zone, **keys))
    assert all((load >= 0).all() for load in demand.loads.values())
    return np.array(list(demand.loads.values()))


def as_table(path, dice):
    table = read_table(path)
    return [
        v or 0 for name in table.header if table.holds_numbers(name) for v in table.numbers(name)
    ]


def as_weather(path, dice):
    weather = read_weather(path)
    return [*weather.irradiance.ravel(), *weather.temperature.ravel(), weather.delay]


def as_case(path, dice):
    return np.array(list(build_horizon(load_case(path)).series.values()))


def as_solution(path, dice):
    read_answer(path)
    return []


def samples(parser, folder):
    """Pairs of a sound file's lines and the way to read it."""
    if parser == "tables":
        from test_column_choice import stacked
        from test_meter_files import FORMS, RISING, rows

        files = [*FORMS.values(), stacked(("Export", 1, "kWh"), ("Strom", 2, "kWh"))]
        files += [["time,Heat (kWh),Status", *rows([f"{v},valid" for v in RISING])]]
        ranked = ["Site;Cost;Share", "a;1.200,5;24%", "b;900;7%"]
        return [(lines, as_meter) for lines in files] + [(ranked, as_table)] * 2
    if parser == "layouts":
        from test_time_layouts import LAYOUTS

        return [(lines[: 12 if len(lines) < 300 else 400], as_meter) for lines in LAYOUTS.values()]
    if parser == "formats":
        import test_known_formats as known

        files = [known.nem12(("N1", "E1", "KWH", 1), ("N1", "B1", "KWH", 1)), known.green_button()]
        return [(lines, as_meter) for lines in (*files, known.plus_csv(), known.plus_eso())] * 4
    if parser == "weather":
        from test_weather_formats import pvgis_csv, write_epw

        return [(pvgis_csv(), as_weather), ([write_epw(folder / "a").read_text()], as_weather)]
    if parser == "cases":
        texts = [
            case_template("beijing-hotel"),
            (Path(__file__).parent / "released/site.toml").read_text(),
        ]
        return [
            ([line for line in t.split("\n") if line[:1] not in "#"], as_case) for t in texts
        ] * 3
    scip = ["solution status: optimal solution found", "objective value: 3", "a 1 (obj:3)", "b 2"]
    cbc = ["Optimal - objective value 3", "0 a 1 3", "1 b 2 0"]
    ampl = [
        "Solved",
        "",
        "Options",
        "3",
        "1",
        "1",
        "0",
        "1",
        "1",
        "2",
        "2",
        "0",
        "1",
        "2",
        "objno 0 0",
    ]
    return [(lines, as_solution) for lines in (scip, cbc, ampl)] * 5


def main(parser, rounds, folder):
    files, read, refused, crashes, slowest = samples(parser, folder), 0, 0, {}, 0.0
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    warnings.simplefilter("error", RuntimeWarning)
    for seed in range(rounds * len(files)):
        dice, (lines, reader) = random.Random(seed), files[seed % len(files)]
        (path := folder / "a.txt").write_text(damaged("\n".join(lines), dice), encoding="utf-8")
        started = time.process_time()
        try:
            assert np.isfinite(reader(path, dice)).all()
            read += 1
        except InputError:
            refused += 1
        except Exception as error:
            where = traceback.extract_tb(error.__traceback__)
            frame = next(f for f in reversed(where) if "site-packages" not in f.filename)
            crashes.setdefault(f"{frame.filename}:{frame.lineno}", f"seed {seed}: {error!r:.200}")
        slowest = max(slowest, time.process_time() - started)
    for place, crash in crashes.items():
        print(place, crash)
    print(f"{read} read, {refused} refused; the slowest took {slowest:.1f} s")
    return bool(crashes)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])))
