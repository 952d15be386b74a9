"""The text under each key of a table. Reading it only on demand keeps start-up short."""

import ast
import inspect
from functools import cache
from itertools import pairwise

from pydantic import BaseModel


@cache
def meanings(table: type[BaseModel]) -> dict[str, str]:
    """Each on one line. Keys with no text are left out."""
    found = {}
    for owner in reversed(table.__mro__):
        if issubclass(owner, BaseModel) and owner is not BaseModel:
            (definition,) = ast.parse(inspect.getsource(owner)).body
            assert isinstance(definition, ast.ClassDef)
            for pair in pairwise(definition.body):
                match pair:
                    case (ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text)))):
                        found[key] = " ".join(text.split())
    return found
