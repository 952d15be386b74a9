import re

import numpy as np
import pytest
from pymcdm.weights.subjective import AHP

from trigen.cases import InputError
from trigen.postprocess.decision.ahp import priorities, random_index, weigh

ABC = ["a", "b", "c"]


def random_matrix(generator, size):
    upper = np.triu(generator.integers(1, 10, (size, size)), 1).astype(float)
    return upper + np.divide(1, upper, where=upper > 0, out=0 * upper).T + np.eye(size)


@pytest.mark.parametrize(
    "matrix",
    [
        "1,3,6;1/3,1,2;1/6,1/2,1",
        "1 3 6; 0.33 1 2; 0.17 0.5 1;",
        "1,3,6;,1,2;,,1",
        "C,A,B;1,1/6,1/2;6,1,3;2,1/3,1",
        ",a,b,c;c,1/6,1/2,1;a,1,3,6;b,1/3,1,2",
        "b,1,1/3,2;a,3,1,6;c,0.5,0.16,1",
    ],
)
def test_every_spelling_of_a_matrix_gives_six_to_two_to_one(matrix):
    weighting = weigh(ABC, [matrix])
    assert weighting.weights == pytest.approx({"a": 6 / 9, "b": 2 / 9, "c": 1 / 9})
    assert weighting.consistency_ratio == 0


@pytest.mark.parametrize("size", range(3, 16))
def test_weights_and_consistency_agree_with_pymcdm(size):
    matrix = random_matrix(np.random.default_rng(size), size)
    weights, ratio = priorities(matrix)
    other = AHP(matrix=matrix)
    assert weights == pytest.approx(other())
    assert ratio * random_index(size) == pytest.approx(other.get_cr() * AHP.RI_M[size - 1])
    assert random_index(size) == pytest.approx(AHP.RI_M[size - 1], rel=0.02)


def test_people_are_combined_by_geometric_mean(tmp_path):
    (file := tmp_path / "panel.csv").write_text(
        "Owner,\n1,2\n1/2,1\n,\n业主:\n1;8\n1/8;1\n", "utf-8"
    )
    weighting = weigh(["a", "b"], [str(file), "1,4;1/4,1"])  # (2 × 8 × 4)^(1/3) = 4
    assert weighting.weights == pytest.approx({"a": 0.8, "b": 0.2})
    assert [judge.name for judge in weighting.judges] == ["Owner", "业主", "typed"]


def test_each_person_is_checked_though_their_mean_is_consistent():
    panel = "Owner;1,3,1/3;1/3,1,3;3,1/3,1;Tenant;1,1/3,3;3,1,1/3;1/3,3,1"
    with pytest.raises(InputError) as refusal:
        weigh(ABC, [panel])
    # Every row of a circle adds up to 13/3, so the ratio is (13/3 − 3) / 2 / 0.58.
    owner, tenant = refusal.value.problems
    assert "Owner: the consistency ratio is 1.149" in owner
    assert "Tenant: the consistency ratio is 1.149" in tenant


def test_the_slip_is_named_with_a_value_that_is_then_accepted():
    matrix = "1,2,4,8;,1,2,{};,,1,2;,,,1"
    with pytest.raises(InputError, match="Revisit b against d: it is 1/4, and 4 would fit"):
        weigh([*ABC, "d"], [matrix.format("1/4")])
    assert weigh([*ABC, "d"], [matrix.format(4)]).weights["a"] == pytest.approx(8 / 15)


def test_the_limit_is_a_tenth():
    # For three criteria the eigenvalue is 1 + t + 1/t, with t the cube root of ac / (ab × bc).
    assert weigh(ABC, ["1,1,2.7;,1,1;,,1"]).consistency_ratio == pytest.approx(0.0954, abs=1e-4)
    with pytest.raises(InputError, match=r"ratio is 0\.103"):
        weigh(ABC, ["1,1,2.8;,1,1;,,1"])


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ("1,3;1/3,1", "2 rows for 3 criteria"),
        ("1,3,6;1/3,1;1/6,1/2,1", "row 2 has 2 values"),
        ("1,3,6;3,1,2;1/6,1/2,1", "the other way round must be 1/3, not 3"),
        ("1,3,9;1/3,1,2;1/8,1/2,1", "must be 1/9, not 1/8"),
        ("2,3,6;,1,2;,,1", "a against itself"),
        ("1,1/0,6;,1,2;,,1", '"1/0" is not a number from 1/9 to 9'),
        ("1,3,60;,1,2;,,1", '"60" is not'),
        ("1,,6;,1,2;,,1", "no judgement"),
        ("a,b,x;1,3,6;,1,2;,,1", 'no "x"'),
        ("a,b,b;1,3,6;,1,2;,,1", "name each"),
        ("absent.csv", "no such file"),
        (";", "holds no matrix"),
    ],
)
def test_bad_matrices_are_refused(matrix, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        weigh(ABC, [matrix])


@pytest.mark.parametrize("text", ["3,1,0", "c=0, A=75%, b=1/4"])
def test_stated_weights(text):
    assert weigh(ABC, weights=text).weights == {"a": 0.75, "b": 0.25, "c": 0}


@pytest.mark.parametrize(
    "text", ["", "1,2", "0,0,0", "1,-1,1", "1,nan,1", "a=1,2,3", "a=1,a=1,b=1"]
)
def test_bad_weights_are_refused(text):
    with pytest.raises(InputError, match="--weights"):
        weigh(ABC, weights=text)
