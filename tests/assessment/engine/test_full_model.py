"""A model with every feature, in each structure, against its plain twin and against the truth."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fishmort.assessment.engine.fitting import ScaledObjective, fit
from fishmort.assessment.inputs.observations import Source
from tests.assessment.stocks import EACH_STRUCTURE, full, full_tables, model_of
from tests.twins.assessment import CATCH, DEVIATIONS, LETHAL, WEIGHT, L, Twin

CLOSE = 1e-7
SEX = {"female": [0], "male": [1], "": [0, 1]}


@pytest.fixture(scope="module", params=EACH_STRUCTURE)
def case(request, tmp_path_factory):
    tables = full_tables()
    model = model_of(tmp_path_factory.mktemp("full"), full(request.param), tables)
    scaled = ScaledObjective(model, model.values())
    outcome = scaled(scaled.start)[2]
    return SimpleNamespace(
        model=model, tables=tables, scaled=scaled, outcome=outcome, twin=Twin(request.param)
    )


def by_year(values):
    return np.array(list(values.values()))


def lognormal_nll(rows, predicted):
    return np.sum(np.log(rows["log_se"]) + np.log(rows["value"] / predicted) ** 2 / (2 * rows["log_se"] ** 2))


def multinomial_nll(counts, expected, sample_size):
    observed, predicted = np.divide(counts, np.sum(counts)), np.divide(expected, np.sum(expected))
    seen = observed > 0
    return -sample_size * np.sum(observed[seen] * np.log((predicted[seen] + 1e-10) / observed[seen]))


def sampled(twin, fleet, component, year):
    return twin.surveyed(year) if fleet == "survey" else twin.caught(fleet, year, component)[1]


def test_the_population_follows_the_equations_in_every_cell(case):
    population, twin = case.outcome.population, case.twin
    pooled = {"age": 4, "size": 3, "age-size": ()}[twin.structure]
    assert_allclose(population.numbers, by_year(twin.numbers).sum(pooled, keepdims=True), CLOSE, 1e-9)
    assert_allclose(population.recruits, by_year(twin.recruits), CLOSE)
    assert_allclose(population.spawning_biomass, by_year(twin.spawning), CLOSE)
    assert_allclose(population.unfished_spawning_biomass, twin.unfished, CLOSE)
    assert_allclose(population.F, [[F["trawl"], F["pots"]] for F in twin.F.values()], CLOSE)
    assert_allclose(case.outcome.biomass, (by_year(twin.numbers) * WEIGHT).sum((1, 2, 3, 4)), CLOSE)


def test_each_fishery_lands_its_catch_exactly_in_mass_or_numbers(case):
    for fleet, catch in CATCH.items():
        known = [year for year, value in enumerate(catch) if value is not None]
        assert_allclose(
            np.array(case.outcome.landed[fleet])[2:][known], np.array(catch)[known].astype(float), 1e-12
        )


def test_the_living_and_the_dead_of_each_cause_add_up_to_the_start(case):
    numbers, Z, recruits = map(np.array, case.outcome.population[:3])
    for position, year in enumerate(range(1999, 2008)):
        mean_numbers = numbers[position] * (1 - np.exp(-Z[position])) / Z[position]
        natural = (case.twin.M(year)[:, :, :1, :1] * mean_numbers).sum()
        trawl = {part: case.twin.caught("trawl", year, part)[0].sum() for part in ("retained", "discarded")}
        pots = case.outcome.landed["pots"][position] + case.outcome.dead_discards["pots"][position]
        alive = numbers[position + 1].sum() - recruits[position + 1]
        dead = natural + trawl["retained"] + LETHAL["trawl"] * trawl["discarded"] + pots
        assert alive + dead == pytest.approx(numbers[position].sum(), rel=1e-8)


def test_indices_in_mass_and_numbers_are_lognormal(case):
    twin, fleets = case.twin, dict(iter(case.tables["index"].groupby("fleet")))
    mass = [(0.5 if y < 2006 else 0.8) * (twin.surveyed(y) * WEIGHT).sum() for y in fleets["survey"]["year"]]
    numbers = [
        0.02 * (twin.selected("pots", y) * twin.met(twin.numbers[y]) * np.exp(-twin.Z[y] / 2)).sum()
        for y in fleets["pots"]["year"]
    ]
    assert_allclose(
        case.outcome.parts[Source("index", "survey")], lognormal_nll(fleets["survey"], mass), CLOSE
    )
    assert_allclose(
        case.outcome.parts[Source("index", "pots")], lognormal_nll(fleets["pots"], numbers), CLOSE
    )


@pytest.mark.parametrize(("fleet", "counted"), [("trawl", LETHAL["trawl"] * WEIGHT), ("pots", 1)])
def test_discards_are_dead_mass_by_sex_or_all_numbers(case, fleet, counted):
    rows = case.tables["discards"].query("fleet == @fleet")
    predicted = [
        (case.twin.caught(fleet, row.year, "discarded")[0] * counted)[SEX[row.sex]].sum()
        for row in rows.itertuples()
    ]
    assert_allclose(case.outcome.parts[Source("discards", fleet)], lognormal_nll(rows, predicted), CLOSE)


def test_effort_is_lognormal_about_F(case):
    rows = case.tables["effort"]
    predicted = [200 * case.twin.F[year]["trawl"] for year in rows["year"]]
    assert_allclose(case.outcome.parts[Source("effort", "trawl")], lognormal_nll(rows, predicted), CLOSE)


@pytest.mark.parametrize(
    ("fleet", "component", "sexes"),
    [
        ("trawl", "retained", "by sex"),
        ("trawl", "discarded", ""),
        ("pots", "total", "female"),
        ("survey", "", "by sex"),
    ],
)
def test_size_compositions_are_multinomial(case, fleet, component, sexes):
    unequal = {20: [1, 1, 0, 0, 0, 0], 30: [0, 0, 1, 0.5, 0, 0], 45: [0, 0, 0, 0.5, 1, 0], 60: [0] * 5 + [1]}
    bins = dict(zip(range(10, 70, 10), np.eye(6), strict=True)) if fleet == "survey" else unequal
    nll = 0
    for year, rows in (
        case.tables["sizes"].query("fleet == @fleet and component == @component").groupby("year")
    ):
        fish = sampled(case.twin, fleet, component, year)
        expected = [(fish[SEX[row.sex]] * bins[row.size]).sum() for row in rows.itertuples()]
        nll += multinomial_nll(rows["count"].to_numpy(), expected, year - 1900)
    assert_allclose(case.outcome.parts[Source("sizes", fleet, component, sexes)], nll, CLOSE)


@pytest.mark.parametrize(
    ("fleet", "component"), [("survey", ""), ("trawl", "discarded"), ("pots", "retained")]
)
def test_ages_are_multinomial_within_each_range_of_sizes(case, fleet, component):
    source = Source("ages", fleet, component)
    if not case.twin.has_ages:
        assert source not in case.outcome.parts
        assert "age data were left out" in case.model.warnings[0]
        return
    nll = 0
    for (year, sex, low), rows in (
        case.tables["ages"].query("fleet == @fleet").groupby(["year", "sex", "size_from"])
    ):
        fish = sampled(case.twin, fleet, component, year)[SEX[sex]] * ((low < L) & (low + 30 > L))
        expected = np.bincount(np.clip(range(5), rows["age"].min(), rows["age"].max()), fish.sum((0, 1, 3)))
        nll += multinomial_nll(rows["count"].to_numpy(), expected[rows["age"]], rows["count"].sum())
    assert_allclose(case.outcome.parts[source], nll, CLOSE)


def test_penalties_and_priors_have_their_closed_forms(case):
    parts = case.outcome.parts
    assert_allclose(parts[Source("recruitment")], np.sum(by_year(DEVIATIONS) ** 2) / (2 * 0.5**2))
    assert_allclose(parts[Source("missing_F", "trawl")], np.log(0.3 / 0.15) ** 2 / 2)
    assert_allclose(parts[Source("priors")], (np.log(0.5 / 0.4) / 0.3) ** 2 / 2 + (0.05 / 0.1) ** 2 / 2)
    assert parts[Source("catch_shortfall")] == 0


def test_the_objective_is_the_weighted_sum_of_its_parts(case):
    def weight(source):
        sizes = 0.25 if source.fleet == "pots" else 0.5
        return {"sizes": sizes, "missing_F": 3, "recruitment": 2}.get(source.kind, 1)

    assert_allclose(case.outcome.nll, sum(weight(key) * part for key, part in case.outcome.parts.items()))


def test_the_gradient_equals_finite_differences(case):
    scaled, x = case.scaled, case.scaled.start
    differences = [(scaled(x + step)[0] - scaled(x - step)[0]) / 2e-5 for step in 1e-5 * np.eye(x.size)]
    assert_allclose(scaled(x)[1], differences, rtol=1e-6, atol=1e-5)


def test_data_without_noise_give_back_the_true_values(case):
    model, truth = case.model, case.model.values()
    exact = model.inputs.observations.with_observed(case.outcome.predicted)
    weights = {
        key: float(key in case.outcome.predicted) for key in model.inputs.weights
    }  # penalties would pull
    model = replace(model, inputs=model.inputs._replace(observations=exact, weights=weights))
    random = np.random.default_rng(3)
    start = [
        each.value + 0.4 * (random.uniform(each.lower, each.upper) - each.value) for each in model.parameters
    ]
    result = fit(model, np.array(start))
    assert result.status == "converged"
    assert_allclose(result.values, truth, rtol=1e-5, atol=1e-6)
