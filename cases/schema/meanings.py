"""The text under each key of a table. Reading it only on demand keeps start-up short."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

from pydantic import BaseModel


@cache
def meanings(table: type[BaseModel]) -> dict[str, str]:
    """Each on one line. Keys with no text are left out."""
    found = {}
    for owner in reversed(table.__mro__):
        if issubclass(owner, BaseModel) and owner is not BaseModel:
            for pair in pairwise(_classes(owner.__module__).get(owner.__name__, ())):
                match pair:
                    case (ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text)))):
                        found[key] = " ".join(text.split())
    return found


@cache
def _classes(module: str) -> dict[str, list[ast.stmt]]:
    """The body of each, from one reading of the module."""
    nodes = ast.parse(inspect.getsource(sys.modules[module])).body
    return {node.name: node.body for node in nodes if isinstance(node, ast.ClassDef)}
