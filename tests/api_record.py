"""What a program may rely on in an object, as plain data."""

import dataclasses
import inspect

from pydantic import BaseModel


def arguments(function):
    """Each as `name`, `name=default` or `*name`. A lone `*` comes before the keyword-only ones."""
    parameters = inspect.signature(function).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    words = [str(parameter) for parameter in bare if parameter.kind != parameter.KEYWORD_ONLY]
    named = [str(parameter) for parameter in bare if parameter.kind == parameter.KEYWORD_ONLY]
    return words + ["*", *named] * bool(named)


def own_members(kind):
    ours = [owner for owner in kind.__mro__ if owner.__module__.startswith("trigen.")]
    names = {name for owner in ours for name in vars(owner)}
    if issubclass(kind, BaseModel):
        names = names - set(dir(BaseModel)) | set(kind.model_fields)
    elif dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in names if not name.startswith("_"))


def record_of(value):
    """The arguments of a function, of a class and of each method; None for any other member."""
    if inspect.isfunction(value):
        return {"()": arguments(value)}
    if not (inspect.isclass(value) and value.__module__.startswith("trigen.")):
        return {}
    record = {} if issubclass(value, BaseModel | Exception) else {"()": arguments(value)}
    for name in own_members(value):
        member = getattr(value, name, None)
        record[name] = arguments(member) if inspect.isroutine(member) and callable(member) else None
    return record
