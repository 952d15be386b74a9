import numpy as np
import pandas as pd
import pytest

from trigen.postprocess.decision.ahp import Weighting
from trigen.postprocess.decision.ranking import firmness, grey_coefficients, rank


def ranked(columns, higher, weights, scaling="ratio"):
    weighting = Weighting(dict(zip(columns, weights, strict=True)), "test")
    entries = pd.DataFrame(columns).rename_axis("row").reset_index()
    ranking = rank(entries, dict(zip(columns, higher, strict=True)), weighting, scaling=scaling)
    return ranking.table.sort_values("row"), ranking.notes


@pytest.mark.parametrize(
    ("scaling", "expected"),
    [
        # Shortfalls (0, 0.5), (0.5, 0) and (0.25, 0.2); a coefficient is 0.25 / (shortfall + 0.25).
        ("ratio", [0.75 + 0.25 / 3, 0.75 / 3 + 0.25, 0.75 / 2 + 0.25 * 5 / 9]),
        # The last row's are (0.5, 0.25); a coefficient is 0.5 / (shortfall + 0.5).
        ("minmax", [0.75 + 0.25 / 3, 0.75 / 3 + 0.25, 0.75 / 2 + 0.25 * 2 / 3]),
    ],
)
def test_grades_by_hand(scaling, expected):
    table, notes = ranked({"a": [4, 2, 3], "b": [8, 4, 5]}, [True, False], [0.75, 0.25], scaling)
    assert list(table["grade"]) == pytest.approx(expected)
    assert list(table["rank"]) == [1, 3, 2] and not notes


@pytest.mark.parametrize(
    ("values", "higher"), [([1, 0, -1], True), ([-1, -2, -3], True), ([0, 1, 2], False)]
)
def test_values_without_a_ratio_keep_their_order_and_are_noted(values, higher):
    table, (note,) = ranked({"a": values}, [higher], [1])
    assert list(table["grade"]) == pytest.approx([1, 1 / 2, 1 / 3])
    assert "no meaning" in note


def test_an_undefined_value_scores_lowest():
    table, (note,) = ranked({"a": [1, 1], "b": [None, 0.1]}, [True, True], [0.5, 0.5])
    assert list(table["grade"]) == pytest.approx([2 / 3, 1])
    assert "b is undefined for 1 of 2" in note


def test_ties_share_ranks_and_places():
    table, _ = ranked({"a": [3, 3, 2, 2, 2, 1]}, [True], [1])
    assert list(table["rank"]) == [1, 1, 3, 3, 3, 6]
    assert list(table["share_first"]) == [0.5, 0.5, 0, 0, 0, 0]
    assert list(table["share_top_three"]) == pytest.approx([1, 1, 1 / 3, 1 / 3, 1 / 3, 0])


def test_firmness_matches_the_exact_probability():
    # The second wins when 2^(v − u) > 2, for u and v uniform on ±1: a corner of 1/8 of the square.
    first, _ = firmness(np.array([[1, 0.5], [0.5, 1]]), np.array([2 / 3, 1 / 3]))
    assert first == pytest.approx([7 / 8, 1 / 8], abs=0.01)  # three standard errors


@pytest.mark.parametrize("scaling", ["ratio", "minmax"])
@pytest.mark.parametrize("seed", range(8))
def test_units_and_row_order_do_not_matter_and_better_never_scores_less(seed, scaling):
    generator = np.random.default_rng(seed)
    values, higher = generator.normal(1.5, 1, (7, 4)), generator.random(4) < 0.5
    coefficients = grey_coefficients(values, higher, scaling)
    rescaled = values[::-1] * generator.uniform(0.01, 1000, 4)
    assert grey_coefficients(rescaled, higher, scaling)[::-1] == pytest.approx(coefficients)
    merit = np.where(higher, values, -values)
    assert (merit.argsort(axis=0) == coefficients.argsort(axis=0)).all()
    first, top_three = firmness(coefficients, np.full(4, 0.25))
    assert (first.sum(), top_three.sum()) == pytest.approx((1, 3))
    assert (first <= top_three).all()
