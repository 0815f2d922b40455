"""Every method, engine and solver against an independent GLS, on random mixtures of features."""

import numpy as np
import pytest

from bvlab.linalg import ordering
from tests.support.cases import by_label, model_of, random_case
from tests.support.gls import GLS

METHODS = ["full", "absorbed", "reduced"]


@pytest.fixture(autouse=True)
def absorb_even_small_systems(monkeypatch):
    """Left alone, the sparse engine would hand models this small straight to LAPACK."""
    monkeypatch.setattr(ordering, "COST_OF_PASS", 0)
    monkeypatch.setattr(ordering, "COST_OF_CORE_CELL", 30)


def assert_agrees(fit, gls):
    assert by_label(fit) == pytest.approx(gls.estimate, abs=1e-6, rel=1e-7)
    assert by_label(fit, "pev") == pytest.approx(gls.pev, abs=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_methods_and_engines(seed):
    case = random_case(seed)
    model, gls = model_of(case), GLS(case)
    for method in METHODS:
        for engine in ["dense", "sparse"]:
            assert_agrees(model.solve(method=method, engine=engine), gls)


@pytest.mark.parametrize("seed", range(20))
def test_accuracy_uses_the_models_own_prior(seed):
    case = random_case(seed)
    gls = GLS(case)
    squared = {key: a**2 for key, a in by_label(model_of(case).solve(), "accuracy").items()}
    assert squared == pytest.approx({k: 1 - gls.pev[k] / gls.prior[k] for k in gls.pev}, abs=1e-8)


@pytest.mark.parametrize("seed", range(100, 110))
def test_iteration(seed):
    case = random_case(seed, size=60)
    model, gls = model_of(case), GLS(case)
    for method in METHODS:
        fit = model.solve(method=method, engine="sparse", solver="iterative")
        assert by_label(fit) == pytest.approx(gls.estimate, abs=1e-5, rel=1e-5)
        assert fit.convergence.residuals[-1] <= 1e-10
    assert by_label(fit, "pev") == pytest.approx(gls.pev, abs=1e-7)


@pytest.mark.parametrize("seed", range(200, 210))
def test_methods_are_equal_in_fractions(seed):
    case = random_case(seed, size=5)
    model = model_of(case)
    full, *rest = (model.solve(method=method, exact=True) for method in METHODS)
    for column, expected in [("estimate", GLS(case).estimate), ("pev", GLS(case).pev)]:
        exact = by_label(full, column)
        assert {type(value).__name__ for value in exact.values()} == {"Fraction"}
        assert all(by_label(fit, column) == exact for fit in rest)
        assert {key: float(value) for key, value in exact.items()} == pytest.approx(
            expected, abs=1e-7
        )


@pytest.mark.parametrize("engine", ["dense", "sparse"])
@pytest.mark.parametrize("seed", range(20))
def test_any_equations_can_be_absorbed_in_any_order(seed, engine):
    case, rng = random_case(seed), np.random.default_rng(seed)
    equations = model_of(case).equations(engine=engine)
    for _ in range(3):
        labels = equations.C.rows
        equations = equations.absorb(equations=list(labels[rng.random(len(labels)) < 0.3]))
    assert_agrees(equations.solve(), GLS(case))


@pytest.mark.parametrize("engine", ["dense", "sparse"])
@pytest.mark.parametrize("seed", range(20))
def test_phantom_dams_and_random_levels_can_follow_the_non_parents(seed, engine):
    case = random_case(seed)
    model = model_of(case)
    phantoms = [a for a in model.full_pedigree.animals if a.startswith("dam of")]
    rows = model.rows(engine=engine).reduce()
    if case.random:
        rows = rows.reduce(equations=case.random[0]["name"])
    assert_agrees(rows.equations().absorb(phantoms).solve(), GLS(case))


@pytest.mark.parametrize("seed", range(20))
def test_other_unknowns_give_the_same_model(seed):
    case = random_case(seed)
    rows, gls = model_of(case).rows(), GLS(case)
    for changed in [rows.as_deviations(), rows.as_mendelian(), rows.reduce().as_deviations()]:
        assert_agrees(changed.equations().solve(), gls)


@pytest.mark.parametrize("seed", range(20))
def test_lagrange_multipliers_give_the_same_solutions(seed):
    case = random_case(seed)
    bordered = model_of(case).equations(engine=["dense", "sparse"][seed % 2]).lagrange()
    solution = bordered.solution().to_pandas()["solution"].to_dict()
    multipliers = {key: 0 for key in solution if key[0] == "multiplier"}
    assert len(multipliers) == len(GLS(case).zeroed)
    assert solution == pytest.approx(GLS(case).estimate | multipliers, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_variance_of_the_records(seed):
    case = random_case(seed)
    assert model_of(case).variance_of_records().to_numpy() == pytest.approx(GLS(case).V)


@pytest.mark.parametrize("seed", range(20))
def test_an_explanation_sums_to_the_solution(seed):
    case = random_case(seed)
    fit, gls = model_of(case).solve(engine=["dense", "sparse"][seed % 2]), GLS(case)
    for animal in gls.ids[::3]:
        parts = fit.explain(animal)
        own = [
            estimate
            for (effect, _, level), estimate in gls.estimate.items()
            if level.split(":")[0] == animal and effect not in ("litter", "permanent")
        ]
        assert parts.contributions.sum().tolist() == pytest.approx(own, abs=1e-6)
        weights = sum(matrix.to_numpy() for matrix in parts.weights.values())
        assert weights == pytest.approx(np.eye(len(own)), abs=1e-9)
