"""Which column of a file holds which carrier."""

from collections.abc import Collection
from difflib import get_close_matches

from ..messages import quoted
from ..schema.base import Carrier
from .headers import carriers_named, folded, is_plain
from .layout import Records


def carrier_column(
    records: Records, carrier: Carrier, required: bool, taken: Collection[int] = ()
) -> int | None:
    """None if no header names the carrier and it need not be there."""
    names = {n: name for n, name in enumerate(records.names) if n not in taken}
    named = [n for n, name in names.items() if carrier in carriers_named(name)]
    plain = [n for n in named if is_plain(names[n])]
    sure = plain or [n for n in named if len(carriers_named(names[n])) == 1]
    if len(sure) == 1:
        return sure[0]
    numeric = [n for n in records.numeric if n in names]
    own_file = records.source.table == f"demand.{carrier}"
    if required and len(numeric) == 1 and (own_file or not carriers_named(names[numeric[0]])):
        return numeric[0]
    misspelled = [
        n
        for n in numeric
        if not carriers_named(names[n])
        and get_close_matches(carrier, folded(names[n]).split()[:1], 1, 0.75)
        and not folded(names[n]).startswith(carrier)
    ]
    choices = sure or named or misspelled or (numeric if required else [])
    if not choices and not required:
        return None
    if not choices:
        raise records.source.error("has no column of numbers")
    if len({folded(names[n]) for n in choices}) < len(choices):
        raise records.source.error(f"column {quoted(names[choices[0]])} appears twice")
    listed = " or ".join(quoted(names[n]) for n in choices[:6])
    raise records.source.error(
        f"it is not clear which column holds {carrier}; set demand.{carrier}.column = {listed}, "
        f"or demand.{carrier}.scale = 0 for no such demand"
    )
