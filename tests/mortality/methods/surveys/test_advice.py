"""Reference points, the decision table, Mohn's rho, and the shape of M."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import bisect

import fishmort
from fishmort.fishing.per_recruit import AgeSchedule, F_at_spr
from tests.browser import check_page
from tests.commands import fishmort as command
from tests.commands import fishmort_json
from tests.kernels.surveys.stocks import CLEAN, simulate
from tests.mortality.methods.surveys.files import tables

AGES, YEARS = np.arange(1, 7), np.arange(1990, 2010)
WEIGHT, CAUGHT_WEIGHT, MATURE = AGES**1.5, (AGES + 0.5) ** 1.5, np.array([0, 0.2, 0.7, 1, 1, 1])
PATTERN = np.outer(np.linspace(0.2, 0.3, 20), [2, 1.5, 1.2, 1, 1, 1])


def wide(values, years=YEARS, ages=AGES):
    return pd.DataFrame(np.broadcast_to(values, (len(years), len(ages))), years, ages).rename_axis("year")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A stock that spawns within the year, and whose assumed M has a pattern by age and year."""
    path, (catch, surveys) = tmp_path_factory.mktemp("stock"), tables(simulate(4, CLEAN, 20, 6, M=0.3)[1])
    biology = {
        "natmort": PATTERN,
        "wstock": WEIGHT,
        "wcatch": CAUGHT_WEIGHT,
        "maturity": MATURE,
        "propf": 0.3,
        "propm": 0.5,
    }
    for name, table in (
        {"catage": catch, "surveys": surveys} | {k: wide(v).reset_index() for k, v in biology.items()}
    ).items():
        table.to_csv(path / f"{name}.csv", index=False)
    return path


@pytest.fixture(scope="module")
def fitted(folder):
    return fishmort.fit(folder, prior=(0.3, 0.3), fbar=(3, 5), spr=35)


class Plain:
    """The advice from numbers and rates by year and age, with a plus group followed for 2,000 years."""

    def __init__(
        self,
        M,
        F,
        numbers,
        spr,
        fbar=slice(2, 5),
        before=(0.3, 0.5),
        biology=(WEIGHT * MATURE, CAUGHT_WEIGHT),
    ):
        self.M, self.before, (self.mature, self.weight) = M[-5:].mean(axis=0), before, biology
        self.selectivity, self.next = F[-5:].mean(axis=0) / F[-5:, fbar].mean(), numbers[-1]
        self.F_spr = bisect(lambda F: self.per_recruit(F) - spr * self.per_recruit(0), 0, 20, xtol=1e-11)
        self.F_ratio = F[-1, fbar].mean() / self.F_spr
        biomass = numbers[-2] * np.exp(-before[0] * F[-1] - before[1] * M[-1]) @ self.mature
        self.B_ratio = biomass / (self.per_recruit(self.F_spr) * numbers[:-1, 0].mean())

    @classmethod
    def of(cls, rows, spr):
        M, F, numbers = (
            rows.pivot(index="year", columns="age", values=name).to_numpy() for name in ("M", "F", "numbers")
        )
        return cls(M[:-1], F[:-1], numbers, spr)

    def per_recruit(self, F):
        age = np.minimum(np.arange(2000), len(self.M) - 1)
        fishing, M = F * self.selectivity[age], self.M[age]
        alive = np.cumprod([1, *np.exp(-fishing - M)[:-1]])
        return alive * np.exp(-self.before[0] * fishing - self.before[1] * M) @ self.mature[age]

    def catch(self, F):
        Z = F * self.selectivity + self.M
        return sum(self.next * self.weight * F * self.selectivity / Z * (1 - np.exp(-Z)))


def test_a_plain_calculation_from_at_age_gives_the_same_advice(fitted):
    advice = fitted.tables["advice"].set_index("point")
    for point, rows in fitted.tables["at_age"].groupby("point"):
        plain = Plain.of(rows, 0.35)
        found = advice.loc[point, ["F_spr", "F_over_F_spr", "biomass_over_B_spr", "catch_at_F_spr"]]
        assert_allclose(
            found, [plain.F_spr, plain.F_ratio, plain.B_ratio, plain.catch(plain.F_spr)], rtol=1e-6
        )
    assert advice["M"].min() <= fitted.outside.lower < fitted.outside.upper <= advice["M"].max()


def test_next_years_numbers_are_the_survivors_unless_a_survey_reaches_them(folder, fitted):
    rows = fitted.tables["at_age"].query("point == 'estimate'").set_index(["year", "age"])
    last, later = rows.loc[2009], rows.loc[2010, "numbers"].to_numpy()
    alive = (last["numbers"] * np.exp(-last["M"] - last["F"])).to_numpy()
    recruits = np.exp(np.log(rows["numbers"].xs(1, level="age").loc[2000:2009]).mean())
    assert_allclose(later, [recruits, *alive[:-2], alive[-2:].sum()])
    ahead = fishmort.fit(
        pd.read_csv(folder / "catage.csv").head(19), surveys=folder / "surveys.csv", compare=False
    )
    assert_allclose(
        ahead.tables["at_age"].query("point == 'estimate' and year == 2009")["numbers"],
        ahead.estimate.best.N[-1],
    )


def test_a_stock_that_is_all_mature_and_fished_alike_has_a_closed_form():
    ones, M = np.ones(4), 0.25
    schedule = AgeSchedule(M * ones, ones, ones, ones, 0 * ones, 0 * ones, plus_group=True)
    F = -np.log(1 - (1 - np.exp(-M)) / 0.4) - M  # since spawners per recruit are 1 / (1 - exp(-Z))
    assert F_at_spr(schedule.spawners_per_recruit, 0.4) == pytest.approx(F, rel=1e-9)
    assert np.isnan(F_at_spr(schedule.spawners_per_recruit, 0.2))  # the first year's spawning alone is 22%
    assert schedule.F_for(ones, schedule.catch(ones, F)) == pytest.approx(F)
    assert np.isnan(schedule.F_for(ones, 4.0))


def test_the_decision_table_is_at_F_spr_where_the_advice_is_true(fitted):
    rows = fitted.tables["decisions"]
    assert (rows["advised_M"].nunique(), rows.groupby("true_M")["weight"].first().tolist()) == (
        4,
        [0.25, 0.5, 0.25],
    )
    low, middle, high = sorted(set(rows["true_M"]))
    assert middle == fitted.combined.estimate
    assert (high - low) / (fitted.combined.upper - fitted.combined.lower) == pytest.approx(
        1.15 / 1.96, abs=0.03
    )
    assert np.sign(rows["F_over_F_spr"] - 1).tolist() == np.sign(rows["advised_M"] - rows["true_M"]).tolist()
    assumed = fitted.tables["advice"].query("point == 'assumed'")
    assert_allclose(
        rows.loc[rows["advised_M"] == fitted.assumed.M, "catch"], assumed["catch_at_F_spr"].item()
    )
    said = " ".join(fitted.findings())
    for words in "the catch at F35% in 2010 changes", "is no quota", "Keeping the assumed M of 0.250":
        assert words in said
    assert "--" not in said


def test_a_cell_has_the_F_that_takes_its_catch(folder, fitted):
    cell = fitted.tables["decisions"].iloc[-3]  # the highest M is advised, and the lowest is true
    held = fishmort.fit(folder, fix={"M": cell["true_M"]}, fbar=(3, 5), spr=35, compare=False)
    plain = Plain.of(held.tables["at_age"], 0.35)
    F = cell["F_over_F_spr"] * plain.F_spr
    assert plain.catch(F) == pytest.approx(cell["catch"], rel=0.01)
    alive = plain.next * np.exp(-F * plain.selectivity - plain.M)
    later = np.array([0, *alive[:-2], alive[-2:].sum()])
    assert later @ plain.mature / (plain.next @ plain.mature) - 1 == pytest.approx(
        cell["biomass_change"], abs=0.01
    )


def test_the_M_to_use_is_the_second_opinion_in_a_conflict_and_the_datas_without_one(folder):
    apart, alone = (fishmort.fit(folder, prior=prior, compare=False) for prior in ((0.05, 0.1), None))
    assert apart.conflict
    assert_allclose(
        sorted(set(apart.tables["decisions"]["true_M"])),
        0.05 * np.exp(0.1 * 1.15035 * np.array([-1, 0, 1])),
        rtol=1e-5,
    )
    low, middle, high = sorted(set(alone.tables["decisions"]["true_M"]))
    assert middle == alone.M.estimate
    profile = alone.tables["profile"]
    assert_allclose(np.interp([low, high], profile["M"], profile["nll"]) - alone.nll, 0.66, atol=0.06)


def test_an_assumed_M_that_is_the_M_to_use_is_set_against_the_highest(folder):
    fit = fishmort.fit(folder, assumed_m=0.05, prior=(0.05, 0.1), compare=False)
    said = " ".join(fit.findings())
    assert "Keeping the assumed M of 0.050, which is the M to use, advises" in said
    assert f"changing it to {fit.tables['decisions']['true_M'].max():.3f} advises" in said


def test_what_cannot_be_given_is_empty_and_a_sentence_says_why(folder):
    early = fishmort.fit(folder, maturity=wide([1, 0, 0, 0, 0, 0]), compare=False, spr=1)
    assert early.tables["decisions"]["F_over_F_spr"].isna().all()
    assert "There is no F1%" in " ".join(early.findings())
    bare = fishmort.fit(folder / "catage.csv", surveys=folder / "surveys.csv")
    assert "--stock-weights and --maturity" in " ".join(bare.notes)
    assert ("decisions" in bare.tables, "at_age" in bare.tables) == (False, True)
    assert np.isnan(list(bare.mohns_rho.values())).tolist() == [True, False, False]


def test_mohns_rho_is_that_of_fits_to_fewer_years_with_M_held_as_assumed(folder, fitted):
    def history(last):
        held = fishmort.fit(
            folder,
            years=(1990, last),
            assumed_m=wide(PATTERN),
            fix={"M": "assumed"},
            fbar=(3, 5),
            compare=False,
        )
        return held.tables["by_year"].set_index("year")[list(fitted.mohns_rho)]

    whole = history(2009)
    rho = np.mean([history(last).loc[last] / whole.loc[last] - 1 for last in range(2004, 2009)], axis=0)
    assert_allclose(list(fitted.mohns_rho.values()), rho, atol=0.015)


def test_a_held_M_has_one_row_of_advice_and_shows_what_it_comes_to(folder):
    exact = fishmort.fit(folder, fix={"M": "assumed"}, compare=False)
    assert_allclose(exact.tables["at_age"].query("year < 2010")["M"], PATTERN.ravel(), rtol=1e-12)
    assert len(exact.tables["advice"]) == 1
    assert "exactly as it was given" in exact.findings()[1]
    printed = command("fit", folder, "--fix", "M=0.5", "--retro", 3).stdout
    assert "the assumed table times 2, and runs from 0.4 to 1.2" in printed
    assert "Mohn's rho over 3 peels" in printed
    assert "last_year" not in printed


def test_a_shape_of_M_keeps_the_assumed_level_and_is_set_against_the_assumed_pattern(folder):
    lorenzen, constant = (
        fishmort.fit(folder, m_shape=shape, compare=False) for shape in ("lorenzen", "constant")
    )
    M = lorenzen.tables["at_age"].query("point == 'assumed' and year == 2000")["M"].to_numpy()
    assert_allclose(M / M[0], WEIGHT**-0.288)
    assert M[lorenzen.adult_ages[0] <= AGES].mean() == pytest.approx(lorenzen.assumed.M)
    assert constant.tables["at_age"].query("point == 'estimate'")["M"].nunique() == 1
    as_assumed = fishmort.fit(folder, compare=False)
    assert constant.m_shape_gain == pytest.approx(as_assumed.nll - constant.nll, abs=0.5)
    assert "one M at all ages and in all years" in constant.findings()[1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"m_shape": "lorenzen"}, "Give --stock-weights"),
        ({"m_shape": "lorentzen"}, "Did you mean lorenzen"),
        ({"fix": {"M": "assumed"}}, "assume no M"),
        ({"spr": 0.4}, "a percentage from 1 to 99"),
    ],
)
def test_an_option_that_cannot_be_met_is_refused(folder, options, cause):
    with pytest.raises(fishmort.InputError, match=cause):
        fishmort.fit(folder / "catage.csv", surveys=folder / "surveys.csv", **options)


def test_the_page_has_all_that_a_panel_needs_and_a_users_table_is_left_alone(folder, tmp_path):
    (tmp_path / "at_age.csv").write_text("mine")
    found = fishmort_json("fit", folder, "--longevity", 18, "--m-shape", "lorenzen", "--out", tmp_path)
    assert (tmp_path / "at_age.csv").read_text() == "mine"
    assert len(found["decisions"]) == len(pd.read_csv(tmp_path / "decisions.csv")) == 12
    text = check_page(tmp_path / "report.html")
    for words in (
        *(
            f"fishmort fit {folder} --longevity 18 --m-shape lorenzen",
            "natmort.csv",
            "a longevity of 18 years",
        ),
        *("Figure 1.", "Table 2.", "Mean F (per year)", "after 30% of the year's F and 50% of its M"),
        *("Lorenzen, K. (1996)", "Mohn, R. (1999)"),
    ):
        assert words in text
    assert "F_over_F_spr" not in text


@pytest.mark.slow
def test_with_M_held_at_the_truth_the_advice_is_close_to_the_true_advice():
    ages, errors = np.arange(1, 11), []
    weight, mature = (1 - np.exp(-0.25 * ages)) ** 3, 1.0 * (ages > 3)
    for seed in range(20):
        truth, data = simulate(seed, CLEAN, years=36)
        catch, surveys = tables(data)
        biology = {
            name: wide(values, range(1990, 2026), ages)
            for name, values in (("stock_weights", weight), ("maturity", mature))
        }
        found = fishmort.fit(
            catch.head(35), surveys=surveys, fix={"M": truth["M"]}, fbar=(4, 8), compare=False, **biology
        )
        true = Plain(
            np.full((35, 10), truth["M"]),
            truth["F"][:35],
            truth["N"],
            0.4,
            slice(3, 8),
            (0, 0),
            (weight * mature, weight),
        )
        row = found.tables["advice"].iloc[0]
        errors.append([row["F_spr"] / true.F_spr - 1, row["catch_at_F_spr"] / true.catch(true.F_spr) - 1])
    assert (np.median(np.abs(errors), axis=0) < 0.08).all()


@pytest.mark.slow
def test_a_check_writes_the_M_to_use_which_can_be_given_back(folder, tmp_path):
    out = tmp_path / "check"
    result = fishmort.check(folder, longevity=18, m_shape="lorenzen", replicates=2, out=out)
    assert result.tables["decisions"].query("weight == 0.5")["true_M"].tolist() == [result.use.estimate] * 4
    assert pd.read_csv(out / "decisions.csv")["catch"].tolist() == pytest.approx(
        result.tables["decisions"]["catch"].tolist()
    )
    for name in "M_to_use.csv", "M_to_use.dat":
        again = fishmort.fit(folder, assumed_m=out / name, fix={"M": "assumed"}, compare=False)
        assert pytest.approx(result.use.estimate) == again.assumed.M
        assert_allclose(again.data.assumed_M / again.data.assumed_M[0, 0], np.tile(WEIGHT**-0.288, (20, 1)))
    with pytest.raises(fishmort.InputError, match="would replace an input file"):
        fishmort.check(folder, assumed_m=out / "M_to_use.dat", replicates=2, out=out)
    (out / "M_to_use.dat").unlink()
    command("run", out / "study.yaml")
    assert (out / "M_to_use.dat").exists()

    without = fishmort.check(folder, years=(1990, 1998), ages=(1, 4), replicates=2, out=out)
    assert (without.use, "decisions" in without.tables, list(out.glob("M_to_use*"))) == (None, False, [])
    assert "There is no M to use" in " ".join(without.findings())
