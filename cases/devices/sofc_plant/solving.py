"""Solving the flowsheet at design and at part load."""

import shutil
import threading
from functools import lru_cache
from typing import Any

import idaes
import pyomo.environ as pyo

from ...errors import InputError
from ...pyomo_log import quiet_pyomo
from ...schema.units.sofc_plant import SofcPlantDevice
from .equations import specify
from .layout import build_layout
from .limits import check_state
from .reading import read_state
from .start import guess
from .state import PlantState

_OPTIONS = {"tol": 1e-8, "max_iter": 100, "bound_push": 1e-10, "bound_relax_factor": 0}
_SECONDS = 60


class Plant:
    def __init__(self, device: SofcPlantDevice) -> None:
        self._device, self._lock = device, threading.Lock()
        self._name, self._solver = nlp_solver()
        self._model = build_layout()
        self._sheet = sheet = self._model.sheet
        specify(sheet, device)
        guess(sheet, device)
        self.design = self._solve(1.0)
        self._design_per_m2 = pyo.value(sheet.net_per_m2)
        self._design_values = [(v, v.value) for v in sheet.component_data_objects(pyo.Var)]
        sheet.current.fix(0.99 * device.rated_current_density)
        if self._solve(1.0).net_kw >= self.design.net_kw:
            raise InputError("rated_current_density is past the plant's greatest power")
        sheet.current.unfix()
        sheet.current.bounds = (0, 1.01 * device.rated_current_density)
        sheet.meets_demand.activate()

    def at(self, load: float) -> PlantState:
        if not 0 < load <= 1:
            raise InputError(f"load must be above 0 and at most 1, not {load:g}")
        if load == 1:
            return self.design
        with self._lock:
            # Always from the design, so that an answer does not depend on the one before.
            for variable, value in self._design_values:
                variable.set_value(value, skip_validation=True)
            self._sheet.current.value *= 0.8 * load
            self._sheet.demand_per_m2 = load * self._design_per_m2
            return self._solve(load)

    def _solve(self, load: float) -> PlantState:
        where = "at full load" if load == 1 else f"at load {load:g}"
        with quiet_pyomo():
            try:
                results = self._solver.solve(
                    self._model, load_solutions=False, options=_OPTIONS, timelimit=_SECONDS
                )
            except Exception as error:  # each way for a program to fail has its own type
                cause = " ".join(str(error).split())[:200]
                raise InputError(f"{self._name} failed on the flowsheet: {cause}") from None
            if not pyo.check_optimal_termination(results):
                raise InputError(
                    f"{where}, {self._name} finds no steady state; the usual cause is a stack that "
                    "cannot keep itself hot: lower heat_loss_share or standing_loss_share, or "
                    "raise reformer_temperature or rated_current_density"
                )
            self._model.solutions.load_from(results)
        state = read_state(self._sheet, self._device, self._name)
        check_state(self._sheet, state, where)
        return state


@lru_cache(maxsize=2)
def plant_for(device: SofcPlantDevice) -> Plant:
    return Plant(device)


def nlp_solver() -> tuple[str, Any]:
    """IDAES's Ipopt, then any on PATH, then POUNCE. Importing IDAES has set the library path."""
    if ipopt := shutil.which("ipopt", path=idaes.bin_directory) or shutil.which("ipopt"):
        return "ipopt", pyo.SolverFactory("ipopt", executable=ipopt)
    import pyomo_pounce  # noqa: F401 (registers itself)

    return "pounce", pyo.SolverFactory("pounce")
