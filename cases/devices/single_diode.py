"""A PV module by De Soto's single-diode model, through pvlib."""

from functools import cache

import numpy as np
from pvlib import pvsystem
from pvlib.ivtools import sdm

from ..errors import InputError
from ..schema.units.devices import SingleDiodeDevice

_KEYS = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s")


def relative_power(
    module: SingleDiodeDevice, irradiance: np.ndarray, air: np.ndarray
) -> np.ndarray:
    """kW for each kW peak, at the maximum power point."""
    cell = air + (module.noct - 20) / 800 * irradiance
    lit, watts = irradiance > 1, np.zeros(irradiance.shape)
    if lit.any():
        watts[lit] = module_watts(module, irradiance[lit], cell[lit])
    return watts / rated_watts(module)


def rated_watts(module: SingleDiodeDevice) -> float:
    return float(module_watts(module, np.array([1000.0]), np.array([25.0]))[0])


def module_watts(module: SingleDiodeDevice, irradiance: np.ndarray, cell: np.ndarray) -> np.ndarray:
    circuit = pvsystem.calcparams_desoto(irradiance, cell, **_fitted(module))
    return np.asarray(pvsystem.singlediode(*circuit)["p_mp"])


@cache
def _fitted(module: SingleDiodeDevice) -> dict[str, float]:
    sheet = (module.v_mp, module.i_mp, module.v_oc, module.i_sc, module.alpha_sc, module.beta_voc)
    with np.errstate(all="ignore"):
        fit = sdm.fit_desoto_batzelis(*sheet)
    fit = {key: float(fit[key]) for key in _KEYS}
    if not all(fit[key] > 0 for key in _KEYS[1:]):
        raise InputError("device: no single-diode circuit fits this module's data sheet; check it")
    return fit
