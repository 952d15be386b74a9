"""Modules that have moved still import by the path that they were released under."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Old path: new path, both under `trigen`. A module that was split lists each of its parts.
MOVED = {
    "models.sizing": "models.design.sizing",
    "cases.layers": "cases.loading.layers",
    "cases.checks": "cases.loading.checks",
    "cases.sites": "cases.loading.sites",
    "cases.template": "cases.loading.template",
    "cases.notes": "cases.loading.notes",
    "cases.buildings": "cases.demand.buildings",
    "cases.demand_file": "cases.demand.metered",
    "cases.appliances": "cases.demand.appliances",
    "cases.climate": "cases.weather.climate",
    "cases.solar": "cases.weather.solar",
    "cases.tilt": "cases.weather.tilt",
    "cases.cop": "cases.weather.cop",
    "cases.weather_series": "cases.weather.series",
    "cases.tariff": "cases.tariffs.rates",
    "cases.profiles": "cases.tariffs.profiles",
    "cases.tariff_checks": "cases.tariffs.checks",
    "cases.assembly": "cases.days.assembly",
    "cases.typed_days": "cases.days.typed",
    "cases.reduction": "cases.days.reduction",
    "cases.clustering": "cases.days.clustering",
    "cases.coarsening": "cases.days.coarsening",
    "cases.representation": "cases.days.representation",
    "cases.extremes": "cases.days.extremes",
    "cases.seasons": "cases.days.seasons",
    "cases.outage": "cases.days.outage",
    "cases.tables": "cases.reading.tables",
    "cases.energy_units": "cases.schema.energy_units",
    "cases.schema.sized": "cases.schema.units.sized",
    "cases.schema.converters": "cases.schema.units.converters cases.schema.units.generators "
    "cases.schema.units.compression",
    "cases.schema.solar": "cases.schema.units.solar",
    "cases.schema.stores": "cases.schema.units.stores",
    "cases.schema.appliances": "cases.schema.units.appliances",
    "cases.schema.ageing": "cases.schema.units.ageing",
    "cases.schema.efficiency": "cases.schema.units.efficiency",
    "cases.schema.devices": "cases.schema.units.devices",
    "cases.schema.sofc_plant": "cases.schema.units.sofc_plant",
    "cases.reading.sheets": "cases.reading.cells.sheets",
    "cases.reading.workbooks": "cases.reading.cells.workbooks",
    "cases.reading.numbers": "cases.reading.cells.numbers",
    "cases.reading.stamps": "cases.reading.times.stamps",
    "cases.reading.time_columns": "cases.reading.times.columns",
    "cases.reading.timeline": "cases.reading.times.timeline",
    "cases.reading.days": "cases.reading.times.days",
    "solvers.lp": "solvers.linear.lp",
    "solvers.rows": "solvers.linear.rows",
    "solvers.matrix": "solvers.linear.matrix",
    "solvers.extraction": "solvers.linear.extraction",
    "solvers.completion": "solvers.linear.completion",
    "solvers.point": "solvers.certified.point",
    "solvers.search": "solvers.certified.search",
    "solvers.relaxation": "solvers.certified.relaxation",
    "solvers.milp": "solvers.certified.milp",
    "solvers.limits": "solvers.certified.limits",
    "solvers.rounding": "solvers.certified.rounding",
    "solvers.dither": "solvers.certified.dither",
    "solvers.repair": "solvers.certified.repair",
    "solvers.by_days.block": "solvers.blocks.block",
    "solvers.by_days.hard_days": "solvers.by_days.starts.nearest_plant",
    "solvers.window": "solvers.rolling.window",
    "solvers.catalogue": "solvers.outside.catalogue",
    "solvers.direct": "solvers.outside.scip",
    "solvers.external": "solvers.outside.via_pyomo",
    "solvers.nlp": "solvers.outside.nlp",
    "solvers.self_test": "solvers.outside.self_test",
    "solvers.instance": "solvers.exchange.instance",
    "solvers.instance_files": "solvers.exchange.instance_files",
    "solvers.solution_files": "solvers.exchange.solution_files",
    "solvers.names": "solvers.exchange.names",
    "solvers.child": "solvers.processes.child",
    "solvers.pool": "solvers.processes.pool solvers.processes.worker",
    "solvers.cluster": "solvers.processes.cluster",
    "solvers.grey": "solvers.heuristics.grey",
    "postprocess.accounts": "postprocess.money.accounts",
    "postprocess.finance": "postprocess.money.finance",
    "postprocess.baseline": "postprocess.money.baseline",
    "postprocess.criteria": "postprocess.money.criteria",
    "postprocess.choice": "postprocess.decision.choice",
    "postprocess.ahp": "postprocess.decision.ahp",
    "postprocess.ranking": "postprocess.decision.ranking",
    "postprocess.result": "postprocess.results.result",
    "postprocess.result_files": "postprocess.results.saving",
    "postprocess.study_files": "postprocess.results.study",
    "postprocess.folder": "postprocess.results.publishing",
    "postprocess.records": "postprocess.results.records",
    "postprocess.check": "postprocess.results.check",
    "postprocess.safe_files": "postprocess.results.csv_json",
    "postprocess.report.extras": "postprocess.results.extras",
    "postprocess.runner": "workflows.run.scheduler workflows.run.one_case",
    "postprocess.case_run": "workflows.run.resumable",
    "postprocess.checkpoints": "workflows.run.checkpoints",
    "postprocess.replay": "workflows.replay",
    "postprocess.export": "workflows.export",
    "postprocess.outside_answer": "workflows.import_solution",
    "postprocess.year_runs": "workflows.audited_year workflows.compare.rules",
    "postprocess.study": "workflows.study.run",
    "postprocess.study_plan": "workflows.study.plan",
    "postprocess.comparison": "workflows.compare.swarms",
    "postprocess.rule_comparison": "workflows.compare.rules",
    "postprocess.sensitivity": "workflows.sensitivity.analysis",
    "postprocess.variation": "workflows.sensitivity.variation",
    "postprocess.resize": "workflows.replay",
    "solvers.heuristics.limits": "solvers.stepping.converters",
    "cases.reading.carriers": "cases.reading.meaning.carriers",
    "cases.reading.headers": "cases.reading.meaning.headers cases.reading.meaning.units",
}


class MovedModules:
    """A finder and loader. It comes last in `sys.meta_path`, so a real file always wins."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        top, _, rest = name.partition(".")
        is_moved = top == __package__ and rest in MOVED
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        paths = MOVED[module.__name__.partition(".")[2]].split()
        parts = [import_module(f".{path}", __package__) for path in paths]
        if len(parts) == 1:
            sys.modules[module.__name__] = parts[0]  # the same object, so its state is shared
            return
        for part in parts:
            vars(module).update({k: v for k, v in vars(part).items() if not k.startswith("__")})
