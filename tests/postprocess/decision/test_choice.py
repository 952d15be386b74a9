import numpy as np
import pytest
from pymcdm import normalizations, weights
from pymcdm.methods import TOPSIS

from trigen.cases import InputError
from trigen.postprocess.decision.choice import choose, entropy_weights, fit_front


def random_table(seed):
    rng = np.random.default_rng(seed)
    points, columns = rng.integers(3, 20), rng.integers(2, 6)
    table = rng.uniform(0.1, 1, (points, columns)) * 10.0 ** rng.integers(-2, 7, columns)
    return table, rng.random(columns) < 0.5


def test_hand_figures():
    # Scaled: (0, 1), (0.3, 0.4), (1, 0).
    choice = choose([[100, 70], [130, 40], [200, 20]])
    assert choice.scores["linmap"] == pytest.approx([1, 0.5, 1])
    assert choice.deviation == pytest.approx([0.5, 0.5 / (0.5 + 0.85**0.5), 0.5])
    # Entropies of (3/13, 10/13) and (5/7, 2/7) in base 3: 0.49171 and 0.54457.
    assert choice.entropy_weights == pytest.approx([0.52742, 0.47258], abs=1e-5)
    assert choice.scores["entropy"] == pytest.approx([0.47258, 0.34726, 0.52742], abs=1e-5)
    # Grey grades: 2/3, (0.5/0.8 + 0.5/0.9)/2 = 0.59, and 2/3.
    assert choice.picks == {"linmap": 1, "topsis": 1, "entropy": 1, "gra": 0}


def test_the_least_deviation_settles_a_disagreement():
    # Row 1 is 0.6 from the ideal and 1.08 from the worst; row 2 is 0.57 and 0.85.
    choice = choose([[0, 1], [0.001, 0.6], [0.4, 0.4], [1, 0]])
    assert (choice.picks["linmap"], choice.picks["topsis"], choice.recommended) == (2, 1, 1)


@pytest.mark.parametrize("values", [[[5, 7]], [[5, 7]] * 3, [[0, 0]] * 2, [[0.1 + 0.2], [0.3]]])
def test_nothing_to_choose_between(values):
    choice = choose(values)
    assert {*choice.picks.values(), choice.recommended} == {0}
    assert not choice.deviation.any()
    assert choice.entropy_weights.sum() == 1
    assert np.isfinite(list(choice.scores.values())).all()


def test_a_constant_column_has_no_say():
    table, maximise = random_table(0)
    plain = choose(table, maximise)
    padded = choose(np.column_stack([table, np.full(len(table), 3.0)]), [*maximise, True])
    assert padded.picks == plain.picks
    assert padded.deviation == pytest.approx(plain.deviation)
    assert padded.entropy_weights == pytest.approx([*plain.entropy_weights, 0])


@pytest.mark.filterwarnings("ignore:Alternatives with indices")
@pytest.mark.parametrize("seed", range(20))
def test_topsis_agrees_with_pymcdm(seed):
    table, maximise = random_table(seed)
    equal = np.full(len(maximise), 1 / len(maximise))
    expected = TOPSIS()(table, equal, np.where(maximise, 1, -1))
    choice = choose(table, maximise)
    assert choice.scores["topsis"] == pytest.approx(expected, abs=1e-12)
    assert choice.picks["topsis"] == choice.recommended == expected.argmax()


@pytest.mark.parametrize("seed", range(20))
def test_entropy_weights_agree_with_pymcdm(seed):
    table, maximise = random_table(seed)
    assert entropy_weights(table) == pytest.approx(weights.entropy_weights(table), abs=1e-12)
    # pymcdm refuses the zero in each scaled column; 1e-300 stands for the limit 0·ln 0 = 0.
    scaled = np.column_stack(list(map(normalizations.minmax_normalization, table.T, maximise)))
    expected = weights.entropy_weights(scaled + 1e-300)
    choice = choose(table, maximise)
    assert choice.entropy_weights == pytest.approx(expected, abs=1e-12)
    assert choice.picks["entropy"] == (scaled @ expected).argmin()


@pytest.mark.parametrize(
    ("values", "maximise", "cause"),
    [
        ([], None, "at least one row"),
        ([[1, 2], [3, np.nan]], None, "at point 1"),
        ([[1, "high"]], None, "must be numbers"),
        ([[1, 2]], [True], "for 2 criteria"),
    ],
)
def test_bad_tables_are_refused(values, maximise, cause):
    with pytest.raises(InputError, match=cause):
        choose(values, maximise)


def test_a_cubic_is_recovered_from_a_narrow_range_of_large_costs():
    x = np.linspace(0, 1, 11)
    fit = fit_front(1e9 + 100 * x, 5e6 - 3e6 * x + 2e6 * x**2 - 1e6 * x**3)
    assert fit.coefficients == pytest.approx([5e6, -3e6, 2e6, -1e6])
    assert fit.r_squared == pytest.approx(1)
    assert fit(1e9 + 50) == pytest.approx(3.875e6)


def test_r_squared_by_hand():
    # (1, -4, 6, -4, 1) is orthogonal to every cubic: 70 of the 70 + 250 squares stay unexplained.
    cost = np.arange(5)
    fit = fit_front(cost, 100 - 5 * cost + np.array([1, -4, 6, -4, 1]))
    assert fit.r_squared == pytest.approx(250 / 320)


@pytest.mark.parametrize(
    ("cost", "degree"), [([], None), ([1], None), ([1, 1], None), ([1, 2], 1), ([1, 2, 2, 3], 2)]
)
def test_few_points_lower_the_degree(cost, degree):
    fit = fit_front(cost, [7] * len(cost))
    assert (fit and (fit.degree, fit.r_squared)) == (degree and (degree, 1))
