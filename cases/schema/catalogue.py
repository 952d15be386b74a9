"""What a case took from the catalogue. It is kept so that a result outlasts the catalogue."""

from .base import NonNegative, Positive, Table


class TakenFigure(Table):
    value: str
    """As it was taken, in the case's currency."""
    source: str
    """Where it comes from, or that it is assumed."""


class TakenEntry(Table):
    """Written by Trigen. A unit that has one is complete, and takes nothing more."""

    entry: str
    """Its name in the catalogue."""
    title: str
    """What it is."""
    sizes: tuple[NonNegative, NonNegative]
    """The least and greatest size of its class."""
    usd_rate: Positive
    """At which its prices were converted."""
    figures: dict[str, TakenFigure]
    """By key, those that the unit did not state itself."""
