"""Where the report's own files are. The app serves some of them too."""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path

ASSETS = Path(__file__).parent / "report" / "assets"


@cache
def plotly_script() -> Path:
    """Found without importing Plotly, which is slow."""
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
