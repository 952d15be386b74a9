"""A whole SOFC plant as an IDAES flowsheet. IDAES is imported only when a plant is solved."""

from ...errors import InputError
from ...schema.units.sofc_plant import SofcPlantDevice
from .state import PlantState, Stream

__all__ = ["PlantState", "Stream", "operate"]


def operate(device: SofcPlantDevice, load: float = 1.0) -> PlantState:
    """Solve the plant's flowsheet. Raises InputError if it cannot run at that load.

    Args:
        device: A fuel cell's `device`, from a case.
        load: Net output as a share of that at design.
    """
    try:
        import idaes  # noqa: F401 (it makes a folder in the home directory)
    except (OSError, KeyError, TypeError) as error:
        cause = f"IDAES cannot make its folder ({error}); set IDAES_DATA to a writable one"
        raise InputError(cause) from None
    from .solving import plant_for

    return plant_for(device).at(load)
