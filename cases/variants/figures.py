"""A key's figure times a factor, whether it is a number, a tariff, a curve or a file."""

from typing import Any

# Within a tariff, a curve or a file's table, the keys that hold the quantity.
_QUANTITIES = ("price", "tiers", "value", "polynomial", "electricity", "heat", "cooling")


def scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [scaled(item, factor) for item in value]
    if isinstance(value, dict) and "file" in value:
        if "levy" in value:
            return value | {key: value[key] * factor for key in ("factor", "levy")}
        return value | {"scale": value.get("scale", 1) * factor}
    if isinstance(value, dict) and "slope" in value:  # an efficiency, which is output over these
        return {key: own / factor for key, own in value.items()}
    if isinstance(value, dict):
        return value | {key: scaled(value[key], factor) for key in _QUANTITIES if key in value}
    return value if isinstance(value, str | bool) else value * factor
