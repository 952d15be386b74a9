"""Size and dispatch a building's cooling, heating and power plant, with a proven gap."""

import sys

from ._moved import MovedModules

sys.meta_path.append(MovedModules())
