"""Size and dispatch a building's cooling, heating and power plant, with a proven gap.

`load_case` reads a case and `run_case` solves it. `read_result` opens a saved front, `replay` runs
one of its plants through the real year, and `export` writes it for another solver. `study` ranks
several cases, `alternatives` finds the plants that cost little more than the best, and `figures`
writes a result or a study for print.
"""

import sys as _sys

import lazy_loader as _lazy_loader

from ._moved import MovedModules as _MovedModules

_sys.meta_path.append(_MovedModules())

# The names are in __init__.pyi. Each loads on first use, so `import trigen` costs nothing.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
