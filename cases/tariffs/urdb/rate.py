"""The fields of a rate, as versions 3 to 8 of the database's API give them."""

import json
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from ...errors import InputError
from ...files import read_text

_Period = Annotated[int, Field(ge=0)]
_TWELVE = Field(min_length=12, max_length=12)
_Schedule = Annotated[list[Annotated[list[_Period], Field(min_length=24, max_length=24)]], _TWELVE]
_Amount = Annotated[float, Field(ge=0)]


class _Fields(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = {key.lower(): None if own in ("", []) else own for key, own in data.items()}
        # A tier's empty rate is kept, as it is a gap in the file and not a price of 0.
        return {key: own for key, own in fields.items() if own is not None or key == "rate"}


class Step(_Fields):
    rate: float | None = None
    adj: float | None = None
    sell: float | None = None
    max: _Amount | None = None
    unit: str | None = None


Structure = list[Annotated[list[Step], Field(min_length=1)]]


class Rate(_Fields):
    name: str = ""
    utility: str = ""
    energyratestructure: Structure = []
    energyweekdayschedule: _Schedule = []
    energyweekendschedule: _Schedule = []
    demandratestructure: Structure = []
    demandweekdayschedule: _Schedule = []
    demandweekendschedule: _Schedule = []
    flatdemandstructure: Structure = []
    flatdemandmonths: Annotated[list[_Period], _TWELVE] = []
    demandunits: str = "kW"
    demandrateunit: str = ""
    flatdemandunit: str = ""
    demandwindow: _Amount = 0
    lookbackpercent: Annotated[float, Field(ge=0, le=1)] = 0
    lookbackrange: _Period = 0
    lookbackmonths: Annotated[list[bool], _TWELVE] = []
    fixedmonthlycharge: float = 0
    fixedchargefirstmeter: float = 0
    fixedchargeunits: str = "$/month"
    minmonthlycharge: _Amount = 0
    annualmincharge: _Amount = 0
    mincharge: _Amount = 0
    minchargeunits: str = "$/month"
    dgrules: str = ""
    usenetmetering: bool | None = None

    @property
    def energy_periods(self) -> np.ndarray:
        """Months × (weekday, weekend) × hours."""
        return np.stack([self.energyweekdayschedule, self.energyweekendschedule], axis=1)

    @model_validator(mode="after")
    def _check_periods(self) -> Self:
        schedules = {
            "energyratestructure": ("energyweekdayschedule", "energyweekendschedule"),
            "demandratestructure": ("demandweekdayschedule", "demandweekendschedule"),
            "flatdemandstructure": ("flatdemandmonths",),
        }
        if not any(getattr(self, key) for key in schedules):
            raise ValueError(f"has none of {', '.join(schedules)}, so it is not a rate")
        for structure, keys in schedules.items():
            for key in keys if (count := len(getattr(self, structure))) else ():
                if not (rows := getattr(self, key)):
                    raise ValueError(f"{structure} needs {key}")
                if (last := max(max(r) if isinstance(r, list) else r for r in rows)) >= count:
                    raise ValueError(
                        f"{key} names period {last}, but they run from 0 to {count - 1}"
                    )
        return self


def read_rate(path: Path) -> Rate:
    """The rate itself or the API's whole answer, even if it was encoded twice."""
    try:
        data = json.loads(read_text(path))
        data = json.loads(data) if isinstance(data, str) else data
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    data = data.get("items", data) if isinstance(data, dict) else data
    if isinstance(data, list):
        if len(data) != 1:
            raise InputError(f"{path}: holds {len(data)} rates; ask for one, by its label")
        data = data[0]
    if not isinstance(data, dict):
        raise InputError(f"{path}: holds no rate")
    try:
        return Rate.model_validate(data)
    except ValidationError as error:
        problems = (
            (".".join(map(str, own["loc"])), own["msg"].removeprefix("Value error, "))
            for own in error.errors()[:5]
        )
        lines = (": ".join(filter(None, (str(path), *problem))) for problem in problems)
        raise InputError(*lines) from None
