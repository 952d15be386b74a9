import re
import runpy
from pathlib import Path

from trigen.cases import Case

ROOT = Path(__file__).parents[2]
PAGE = runpy.run_path(str(ROOT / "tools" / "key_reference.py"))["page"]()


def test_the_key_reference_is_up_to_date():
    assert (ROOT / "docs" / "keys.md").read_text(encoding="utf-8") == PAGE, "run `make docs`"


def test_it_has_every_key_that_pydantic_knows():
    schema = Case.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert keys | {"base"} == set(re.findall(r"(?m)^\| `(\w+)` \|", PAGE))
    assert "| `tilt` | number ≥ 0 and ≤ 90 | `0` | Degrees from the horizontal. |" in PAGE


def test_its_links_lead_to_its_headings():
    headings = [title.lower().replace(" ", "-") for title in re.findall(r"(?m)^## (.*)", PAGE)]
    assert len(set(headings)) == len(headings)
    assert set(re.findall(r"\]\(#([^)]*)\)", PAGE)) <= set(headings)
