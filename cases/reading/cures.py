"""A cure is tried before it is offered: the file is read again with each value of the key."""

from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel

from ..errors import InputError
from ..schema import CARRIERS, Demand
from ..schema.demand import DeclaredDemand, Meter
from .refusals import Question, either

# The trials of one question read about this much. The first is made whatever the file's size.
_MOST_BYTES_TRIED = 6_000_000

Keys = TypeVar("Keys", bound=BaseModel)
Read = TypeVar("Read")


def with_tried_cures(read: Callable[[Keys], Read], stated: Keys) -> Read:
    """`read(stated)`. A question offers only what reads, or what leads on to another question.

    A value that fails is still named, with its reason: it may be the right one, in a flawed file.
    """
    try:
        return read(stated)
    except Question as error:
        question = error.with_traceback(None)
    tried = question.choices[: max(_MOST_BYTES_TRIED // (question.file_bytes + 1), 1)]
    reasons = [_refusal(read, with_cure(stated, question, value), question) for value in tried]
    if not (failed := [value for value, reason in zip(tried, reasons, strict=True) if reason]):
        raise question
    left = [value for value in question.choices if value not in failed]
    offer = question.opening + either(left) + question.closing if left else None
    message = offer or question.opening.rpartition("; ")[0]
    reason = next(filter(None, reasons)).removeprefix(f"{message.partition(': ')[0]}: ")
    fails = f"With {question.key} = {either(failed)} it is still refused"
    narrowed = (Question if left else InputError)(f"{message}. {fails}: {reason}")
    vars(narrowed).update(vars(question) | {"choices": left, "problems": narrowed.problems})
    raise narrowed


def with_cure(stated: Keys, question: Question, value: Any) -> Keys:
    cure = {question.key: value}
    if isinstance(stated, Demand) and question.table != "demand":
        carrier = question.table.removeprefix("demand.").strip('"')
        own = stated.of_carrier(carrier) or (Meter if carrier in CARRIERS else DeclaredDemand)()
        cure = {carrier: own.model_copy(update=cure)}
    return stated.model_copy(update=cure)


def _refusal(read: Callable[[Keys], Any], stated: Keys, asked: Question) -> str:
    try:
        read(stated)
    except Question as again:
        is_same_key = (again.table, again.key) == (asked.table, asked.key)
        # Rows may have to be picked by one column after another.
        is_circle = is_same_key and (asked.key != "rows" or again.cause == asked.cause)
        return str(again) if is_circle else ""
    except InputError as error:
        return error.problems[0]
    return ""
