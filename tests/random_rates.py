"""Seeded rates in the Utility Rate Database's form, for a site of 20 to 150 kW."""

import numpy as np

RULES = ("kwh", "money", "billing")
_MOST = {"kWh": 6e4, "kWh daily": 2e3, "kWh/kW": 400, "kWh/kW daily": 14}
_DEMAND_UNITS = ("kW", "kW", "kW daily", "hp", "hp daily")


def limits(random, most, count):
    return np.cumsum(random.uniform(0.05, 1, count) * most / max(count, 1)).tolist()


def energy_steps(random, form):
    def steps(unit, count, last=True):
        found = [{"max": limit, "unit": unit} for limit in limits(random, _MOST[unit], count)]
        return found + [{"unit": unit}] * last

    if form < 4:
        return steps(list(_MOST)[form], random.integers(3))
    if form == 4:  # units that differ
        return [{"max": 150, "unit": "kWh daily"}, {"max": 9000, "unit": "kWh"}, {"unit": "kWh"}]
    per = ("kWh/kW", "kWh/kW daily")[random.integers(2)]
    first, *later = steps(per, random.integers(1, 4))
    nested = steps(("kWh", "kWh daily")[random.integers(2)], 2, last=random.random() < 0.7)
    return [first, *nested, *later]


def schedule(random, is_probed=False):
    """Three periods in three seasons. PySAM carries the kWh of a period into the next month only
    if it holds at 0:00, 5:00, 11:00 or 17:00 on weekdays."""
    seasons = random.integers(3, size=(3, 2, 4))
    if is_probed:
        seasons[:, 0, 3] = seasons[:, 0, 0]
        seasons[:, 1] = np.take_along_axis(seasons[:, 0], random.integers(4, size=(3, 4)), axis=1)
    months = seasons[random.integers(3, size=12)].repeat(6, axis=2)
    return months[:, 0].tolist(), months[:, 1].tolist()


def demand_steps(random):
    steps = [{"max": limit} for limit in limits(random, 200, random.integers(3))] + [{}]
    if random.random() < 0.3:  # a unit of its own for each tier
        steps = [step | {"unit": ("kW", "kW daily")[random.integers(2)]} for step in steps]
    return [step | {"rate": random.uniform(-0.5, 4)} for step in steps]


def random_rate(seed, rule):
    random = np.random.default_rng([seed, RULES.index(rule)])
    steps = energy_steps(random, min(seed % 7, 5))
    rises, bases = random.uniform(0, 0.08, len(steps)), random.uniform(0.03, 0.2, 3)
    bases[1] = bases[random.integers(2)]  # two periods may have one price
    sold = random.uniform(0.3, 1.3, 3) * bases
    fixed_unit, most = [("$/month", 300), ("$/day", 10), ("$/year", 3000)][random.integers(3)]
    rate = {
        "energyratestructure": [
            [s | {"rate": base, "adj": r, "sell": sell} for s, r in zip(steps, rises, strict=True)]
            for base, sell in zip(bases, sold, strict=True)
        ],
        "flatdemandstructure": [demand_steps(random) for _ in range(2)],
        "flatdemandmonths": random.integers(2, size=12).tolist(),
        "flatdemandunit": _DEMAND_UNITS[random.integers(5)],
        "fixedchargefirstmeter": random.uniform(-0.5, 1) * most,
        "fixedchargeunits": fixed_unit,
    }
    rate["dgrules"] = "Net Billing Instantaneous" if rule == "billing" else "Net Metering"
    days = schedule(random, is_probed=rule == "kwh")
    rate["energyweekdayschedule"], rate["energyweekendschedule"] = days
    if is_timed := random.random() < 0.5:
        rate["demandratestructure"] = [demand_steps(random) for _ in range(3)]
        rate["demandrateunit"] = _DEMAND_UNITS[random.integers(5)]
        rate["demandweekdayschedule"], rate["demandweekendschedule"] = schedule(random)
    if looks_back := random.random() < 0.6:
        rate["lookbackpercent"] = random.uniform(0.6, 1)
        if random.random() < 0.5:
            rate["lookbackrange"] = int(random.integers(1, 12))
        else:
            rate["lookbackmonths"] = [True, *(random.random(11) < 0.6).tolist()]
    # A minimum would mix up the two corrections that the comparison makes to PySAM's bills.
    if random.random() < 0.8 and fixed_unit != "$/day" and not (is_timed and looks_back):
        units, months = [("$/month", 1), ("$/year", 12)][random.integers(2)]
        rate |= {"mincharge": months * random.uniform(1e3, 12e3), "minchargeunits": units}
    return rate
