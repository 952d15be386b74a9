import pytest

from trigen.cases.demand.metered import read_demand
from trigen.cases.schema import Demand


@pytest.fixture
def save(tmp_path):
    def save(lines, name="a.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes("\n".join(lines).encode(encoding))
        return str(tmp_path / name)

    return save


@pytest.fixture
def read(save):
    return lambda lines, **keys: read_demand(
        Demand(**{"file": save(lines), "part_year": "keep"} | keys)
    )
