"""Plants whose dispatch and totals were worked out by hand."""

import numpy as np
import pandas as pd

from trigen.cases import build_horizon, parse_case
from trigen.solvers.solution import Solution

HOURS = 365 * 6  # that each of the full plant's four steps stands for


class Plant:
    """A case and a solution, as plain data that a test may change before use."""

    def __init__(self, case, sizes, columns, cost=0.0, emissions=0.0):
        self.data, self.sizes, self.cost, self.emissions = case, sizes, cost, emissions
        self.units = case.setdefault("units", {})
        steps = len(next(iter(columns.values()))) // len(case["days"])
        rows = [
            {"day": index, "hour": step * 24 / steps, "weight": day["weight"]}
            | {
                f"demand.{carrier}": -np.broadcast_to(day.get(carrier, 0), steps)[step]
                for carrier in ("electricity", "heat", "cooling")
            }
            for index, day in enumerate(case["days"])
            for step in range(steps)
        ]
        self.table = pd.DataFrame(rows).assign(**columns).astype(float)

    def inputs(self):
        case = parse_case(self.data)
        solution = Solution(self.sizes, self.table, self.cost, self.emissions)
        return case, build_horizon(case), solution


def full_plant():
    """Every family of unit over one day of four steps."""
    case = {
        "finance": {"interest_rate": 0, "years": 10},
        "fuels": {"gas": {"price": 0.05, "emission_factor": 0.2}},
        "roof": {"area_m2": 270},
        "grid": {
            "import_price": [0.1, 0.2, 0.2, 0.1], "export_price": 0.05, "emission_factor": 0.5,
            "no_export_hours": ["0-6"], "max_import_kw": 100, "max_export_kw": 20,
            "demand_charge": 2,
        },
        "days": [{
            "weight": 365, "electricity": [90, 65, 100, 74], "heat": [70, 54, 50, 58],
            "cooling": [0, 20, 50, 0], "irradiance": [0, 400, 1000, 0],
        }],
        "units": {
            "fc.1": {
                "kind": "fuel_cell", "fuel": "gas", "max_size": 1e6, "module_size": 25,
                "electric_efficiency": {"polynomial": [0.3, 0.2]}, "heat_efficiency": 0.4,
                "min_load": 0.5, "max_starts_per_day": 1, "min_up_hours": 18, "min_down_hours": 6,
                "ramp_per_hour": 0.1, "start_cost": 3, "capital_cost": 1000, "fixed_cost": 5000,
                "maintenance_cost": 0.01,
            },
            "boiler": {
                "kind": "boiler", "fuel": "gas", "efficiency": 0.8, "size": 40, "capital_cost": 50,
            },
            "spare": {
                "kind": "boiler", "fuel": "gas", "efficiency": 0.9, "max_size": 99, "min_size": 10,
                "fixed_cost": 777,
            },
            "pump": {"kind": "heat_pump", "cop": 3, "max_size": 30},
            "chiller": {"kind": "electric_chiller", "cop": 4, "max_size": 99},
            "absorber": {"kind": "absorption_chiller", "cop": 0.5, "max_size": 99},
            "pv": {"kind": "pv", "efficiency": 0.2, "capital_cost": 500},
            "collector": {
                "kind": "solar_thermal", "optical_efficiency": 0.5, "linear_loss": 0,
                "quadratic_loss": 0,
            },
            "battery": {
                "kind": "battery", "max_size": 999, "charge_efficiency": 0.8, "power_ratio": 0.2,
                "discharge_efficiency": 0.5, "at_least_size_of": "pv", "maintenance_cost": 0.02,
            },
        },
    }  # fmt: skip
    sizes = {
        "fc.1": 100, "boiler": 40, "spare": 0, "pump": 30, "chiller": 40, "absorber": 10, "pv": 50,
        "collector": 20, "battery": 50,
    }  # fmt: skip
    columns = {
        "grid.electricity": [100, 0, -20, 20],
        "fc.1.electricity": [0, 50, 100, 50], "fc.1.fuel": [0, 125, 200, 125],
        "fc.1.heat": [0, 50, 60, 50], "fc.1.vented_heat": [0, 0, 20, 0], "fc.1.on": [0, 1, 1, 1],
        "boiler.heat": [40, 0, 0, 8], "boiler.fuel": [50, 0, 0, 10], "boiler.on": [1, 0, 0, 1],
        "spare.heat": 0, "spare.fuel": 0, "spare.on": 0,
        "pump.heat": [30, 0, 0, 0], "pump.electricity": [-10, 0, 0, 0], "pump.on": [1, 0, 0, 0],
        "chiller.cooling": [0, 20, 40, 0], "chiller.electricity": [0, -5, -10, 0],
        "chiller.on": [0, 1, 1, 0],
        "absorber.cooling": [0, 0, 10, 0], "absorber.heat": [0, 0, -20, 0],
        "absorber.on": [0, 0, 1, 0],
        "pv.electricity": [0, 20, 40, 0], "collector.heat": [0, 4, 10, 0],
        "battery.electricity": [0, 0, -10, 4], "battery.stored_kwh": [0, 0, 48, 0],
    }  # fmt: skip
    return Plant(case, sizes, columns, cost=101_185.2, emissions=354_780)


def lone_boiler(*days, **keys):
    """An island whose 100 kW boiler follows the heat demand of each day, at no cost."""
    heat = np.concatenate(days)
    boiler = {"kind": "boiler", "fuel": "gas", "efficiency": 1.0, "size": 100} | keys
    case = {
        "fuels": {"gas": {}},
        "days": [{"weight": 365 / len(days), "heat": list(day)} for day in days],
        "units": {"boiler": boiler},
    }
    columns = {"boiler.heat": heat, "boiler.fuel": heat, "boiler.on": heat > 0}
    return Plant(case, {"boiler": 100}, columns)
