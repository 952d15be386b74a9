"""Reading a case's tables before they are known to be well formed."""

from typing import Any


def table_of(value: Any) -> dict[str, Any]:
    """The keys that are stated; none if this is no table."""
    return {k: v for k, v in value.items() if v is not None} if isinstance(value, dict) else {}


def days_of(data: dict[str, Any]) -> list[Any]:
    return list(data["days"]) if isinstance(data.get("days"), list | tuple) else []
