"""Finding answers: bound-and-repair, global solvers and the ε-constraint sweep."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so a command imports only what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
