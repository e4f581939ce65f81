"""An assessment's files give the catch, the surveys and the assumed M that were written into them."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishmort
from fishmort.errors import InputError
from fishmort.readers.assessed.reading import read_assessed_stock
from fishmort.readers.assessed.sources import is_stock
from fishmort.readers.options import ReadOptions
from tests.commands import fishmort as command

CATCH = np.outer(np.arange(10, 20), [40, 30, 20, 10, 5]) * 1.0  # 2001 to 2010, ages 1 to 5
INDEX = np.outer(np.arange(1, 10), [8, 4, 2]) * 1.0  # 2003 to 2011, ages 1 to 3


def rows(values):
    return "".join(" ".join(f"{value:g}" for value in row) + "\n" for row in np.atleast_2d(values))


def at_age(values, layout=1, title="Invented", code=2, years="2001 2010", ages="1 5"):
    return f"{title}\n1 {code}\n{years}\n{ages}\n{layout}\n{rows(values)}"


def series(name="Spring", values=INDEX, years="2003 2011", season="0.2 0.4", ages="1 3", effort=1):
    return f"{name}\n{years}\n1 1 {season}\n{ages}\n{rows(np.insert(values, 0, effort, axis=1))}"


def tuning(*each):
    return f"Invented\n{100 + len(each)}\n{''.join(each)}"


def tidy(name="Spring", values=INDEX, first_year=2003, ages=(1, 2, 3), timing=0.3):
    cells = [(name, first_year + y, ages[a], value, timing) for (y, a), value in np.ndenumerate(values)]
    return pd.DataFrame(cells, columns=["survey", "year", "age", "index", "timing"])


def from_tables(surveys=None, catch=CATCH, **keywords):
    surveys = tidy() if surveys is None else surveys
    return read_assessed_stock(catch, surveys, first_year=2001, first_age=1, **keywords)


@pytest.fixture
def folder(tmp_path):
    """Writes a stock's folder. A file given as None is left out."""

    def saved(**files):
        for name, text in ({"cn": at_age(CATCH), "survey": tuning(series())} | files).items():
            if text is not None:
                (tmp_path / f"{name}.dat").write_text(text)
        return tmp_path

    return saved


def asap(units=(2, 2), month=4, used=1, discards=0, weight=None):
    """Ten years and three ages, whose fish weigh 1, 2 and 4. Two fleets each write the shares 2 : 1 : 1."""
    Y, A = 10, 3
    by_year = lambda row: rows([row] * Y)  # noqa: E731
    second = np.array([[2, 1, 1, 16.0]] * Y)
    second[0] = [-999, -999, -999, weight or 0]
    index = rows([[2001 + y, 12 if y else -999, 0.3, 9, 2, 1, 50] for y in range(Y)])
    blocks = [
        *(Y, 2001, A, 2, 1, 2, by_year([0.4, 0.3, 0.2]), 0, 0.25, by_year([0, 0.5, 1])),
        *(2, by_year([1, 2, 4]), by_year([3, 5, 7]), "1 1 1 1 1 1 2 1"),
        *("1 " * (2 * Y + 1 + 4 * (A + 6)), "1 1", "3 3", "2 3", "1 0 0 0"),
        *(by_year([2, 1, 1, 80]), rows(second), by_year([1, 0, 0, discards]), by_year([0] * 4)),
        *("0 " * (2 * Y * A), f"{units[0]} 2", f"{units[1]} 2", "1 1", f"{month} 1", "-1 -1", "1 1"),
        *("2 1", "3 3", "1 1", f"1 {used}", "0 " * (2 * 4 * (A + 6)), index, index, "1 2 3", -23456),
    ]
    return "".join(f"# a remark\n{block}\n" for block in blocks) + "#$Trawl\n#$Line\n#$Spring\n#$Winter\n"


def test_a_folder_gives_the_catch_the_surveys_and_the_biology_on_one_grid(folder):
    M, weights = [0.8, 0.4, 0.3, 0.2, 0.2], CATCH / 1000
    path = folder(nm=at_age(M, 2), sw=at_age(weights), mo=at_age(1, 3), pf=at_age(CATCH[:, :1] / 1000, 5))
    (path / "model.cfg").write_text("$fbarRange\n# lowest and highest age\n2 4\n")
    stock = read_assessed_stock(path)
    assert (stock.years[0], stock.years[-1], stock.last_catch_year, stock.plus_group) == (
        2001,
        2011,
        2010,
        True,
    )
    assert_array_equal(stock.catch_at_age, [*CATCH, [np.nan] * 5])
    assert_array_equal(stock.index[0, 2:, :3], INDEX)
    assert np.isfinite(stock.index).sum() == INDEX.size
    assert_allclose(stock.timing, [0.3])
    assert_array_equal(stock.assumed_M, [M] * 11)
    assert_array_equal(stock.stock_weights, [*weights, weights[-1]])
    assert_array_equal(stock.F_before_spawning[1], [0.44] * 5)
    assert (stock.maturity == 1).all()
    assert (stock.mean_F_ages, stock.warnings) == ((2, 4), [])


@pytest.mark.parametrize("names", ["COD_CN COD_Survey COD_nm", "codcn codef codnm", "CANUM FLEET NATMOR"])
def test_files_are_found_with_any_prefix_and_in_any_case(folder, names):
    files = dict(zip(names.split(), [at_age(CATCH), tuning(series()), at_age(0.3, 3)], strict=True))
    path = folder(cn=None, survey=None, lf=at_age(CATCH * 0 + 1), cw=at_age(CATCH / 9), **files)
    stock = read_assessed_stock(path)
    assert is_stock(path)
    assert (stock.catch_at_age[0, 0], stock.survey_names, stock.assumed_M[0, 0]) == (400, ["Spring"], 0.3)


def test_an_index_file_says_what_files_of_any_name_hold(folder):
    path = folder(cn=None, survey=None, b=at_age(CATCH), e=at_age(0.3, 3), k=tuning(series()))
    listed = (
        "A title\r\n1\r\na.dat\r\nB.DAT\r\n****\r\n****\r\ne.dat\r\nf.dat\r\n****\r\n****\r\n****\r\nk.dat"
    )
    (path / "list.txt").write_text(listed)
    for source in path, path / "list.txt":
        stock = read_assessed_stock(source)
        assert (stock.catch_at_age[0, 0], stock.survey_names, stock.assumed_M[0, 0]) == (400, ["Spring"], 0.3)
        assert any("lists f.dat, which is not there" in note for note in stock.notes)
    assert not any(map(is_stock, [path / "b.dat", path / "k.dat", path / "absent", "\0", CATCH, None]))


def test_what_is_given_replaces_what_the_folder_holds(folder):
    stock = read_assessed_stock(folder(nm="damaged", fleet="a second"), tidy("Mine"), assumed_m="0.25")
    assert stock.survey_names == ["Mine"]
    assert (stock.assumed_M == 0.25).all()


def test_two_catch_files_are_refused_by_name(folder):
    with pytest.raises(InputError, match=r"canum\.dat, cn\.dat could each be the catch"):
        read_assessed_stock(folder(canum=at_age(CATCH)))


@pytest.mark.parametrize(("name", "title"), [("nm", "Cod"), ("cod_lf", "Cod"), ("table", "mean.weight")])
def test_other_tables_with_the_code_of_a_catch_are_not_taken_for_one(folder, name, title):
    with pytest.raises(InputError, match="is not the catch"):
        read_assessed_stock(folder(**{name: at_age(CATCH, title=title)}) / f"{name}.dat", tidy())


def test_an_index_is_the_value_over_the_effort_at_the_declared_ages(folder):
    values = INDEX.copy()
    values[3], values[4, 0] = -1, 0
    effort = [100] * 6 + [0, 100, 100]
    biomass = series("SSB", INDEX[:, :1], ages="-1 -1")
    short = series("Short", INDEX[:2, :2], "2003 2004", ages="1 2")
    stock = read_assessed_stock(
        folder(survey=tuning(series("A", values, ages="1 2", effort=effort), biomass, short))
    )
    assert stock.survey_names == ["A"]
    assert_array_equal(stock.index[0, 2], [0.08, 0.04, np.nan, np.nan, np.nan])
    said = " ".join(stock.notes)
    for words in (
        "A: left out 1 zero and 4 missing",
        "'SSB', an index of biomass",
        "Short: left out, since it has 4",
    ):
        assert words in said


@pytest.mark.parametrize(
    ("name", "season", "warned"),
    [
        ("NL_LPUE", "0 0.2", True),
        ("Otter", "0 1", True),
        ("IBTS CPUE", "0.99 1", False),
        ("Beam trawl", "0 0", False),
    ],
)
def test_a_series_that_looks_commercial_is_warned_of(folder, name, season, warned):
    stock = read_assessed_stock(folder(survey=tuning(series(name, season=season))))
    assert (stock.commercial.tolist(), len(stock.commercial_warnings)) == ([warned], warned)


def test_tidy_and_wide_surveys_are_alike():
    wide = tidy().pivot(index=["survey", "timing", "year"], columns="age", values="index").reset_index()
    across = tidy().pivot(index=["survey", "timing", "age"], columns="year", values="index").reset_index()
    for table in wide, across, wide.drop(columns="survey"), tidy().sample(frac=1, random_state=1):
        assert_array_equal(from_tables(table).index[0, 2:, :3], INDEX)


def test_a_surveys_old_fish_join_the_plus_group_or_are_left_out_without_one():
    old = tidy(ages=(4, 5, 6))
    assert_array_equal(from_tables(old).index[0, 2, 3:], [8, 4 + 2])
    assert_array_equal(from_tables(old, options=ReadOptions(no_plus_group=True)).index[0, 2, 3:], [8, 4])
    old.loc[2, "index"] = np.nan  # a third of the plus group
    assert_array_equal(from_tables(old).index[0, 2, 3:], [8, np.nan])


def test_a_surveys_own_plus_group_is_used_only_where_it_is_the_catchs():
    both = pd.concat([tidy("Young", ages=(1, 2, "3+")), tidy("Old", ages=(3, 4, "5+"))])
    stock = from_tables(both)
    assert_array_equal(stock.index[:, 2], [[8, 4, np.nan, np.nan, np.nan], [np.nan, np.nan, 8, 4, 2]])
    assert "Young: left out its own plus group, 3+ (9 values)." in stock.notes
    assert_array_equal(from_tables(both, ages=(1, 3)).index[:, 2, -1], [2, 14])


def test_years_keep_a_surveys_next_year_only_if_they_reach_the_last_catch():
    assert from_tables(years=(2002, 2010)).years.tolist() == list(range(2002, 2012))
    assert from_tables(years=(2001, 2009)).years[-1] == 2009
    assert from_tables(tidy(first_year=2002)).years[-1] == 2010
    later = from_tables(tidy(first_year=2005))
    assert later.years[-1] == 2011
    assert "Spring: left out 6 values outside the years used." in later.notes


def test_a_retrospective_cut_is_a_year_ahead_only_if_the_whole_data_are():
    stock = from_tables([tidy(), tidy("Autumn", first_year=2002)], assumed_m=0.2)
    cut = stock.until(2008)
    assert (cut.years[-1], cut.last_catch_year, cut.assumed_M.shape) == (2009, 2008, (9, 5))
    assert_array_equal(cut.index, stock.index[:, :9])
    autumn = stock.without_survey("Spring")
    assert (autumn.survey_names, autumn.years[-1], autumn.until(2008).years[-1]) == (["Autumn"], 2010, 2008)


def test_a_summed_tail_keeps_every_fish_and_weights_its_biology_by_the_catch():
    weights = pd.DataFrame({"age": [1, 2, 3, 4, 5], "weight": [1, 2, 3, 6, 0]})
    stock = from_tables(tidy(ages=(3, 4, 5)), assumed_m=0.2, stock_weights=weights).with_plus_group(3)
    assert_array_equal(stock.catch_at_age[0], [400, 300, 350])
    assert_array_equal(stock.index[0, 2], [np.nan, np.nan, 14])
    assert_allclose(stock.stock_weights[0], [1, 2, (20 * 3 + 10 * 6) / 30])
    assert (stock.assumed_M == 0.2).all()
    assert stock.oldest == 5


def test_ages_sum_older_fish_only_into_a_plus_group():
    assert_array_equal(from_tables(ages=(2, 4)).catch_at_age[0], [300, 200, 150])
    single = from_tables(ages=(2, 4), options=ReadOptions(no_plus_group=True))
    assert (single.catch_at_age[0].tolist(), single.plus_group) == ([300, 200, 100], False)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"surveys": tidy(first_year=1980)}, "no years in common"),
        ({"surveys": tidy("Larvae", INDEX[:, :1], ages=[0])}, "'Larvae'.*no ages in common"),
        ({"surveys": tidy(timing=9)}, "not within the year"),
        ({"surveys": tidy(timing=np.nan)}, "has no timing"),
        ({"surveys": tidy().drop(columns="timing")}, "has no timing"),
        ({"surveys": tidy().drop(columns="year")}, "appears twice"),
        ({"surveys": pd.concat([tidy(), tidy().head(1)])}, "year 2003, age 1 appears twice"),
        ({"surveys": [tidy(), tidy()]}, "Give each survey once"),
        ({"surveys": tidy().head(4)}, "no survey has 5 values"),
        ({"surveys": INDEX}, "must be a file"),
        ({"surveys": [tidy(f"S{k}") for k in range(21)]}, "21 surveys; the limit is 20"),
        ({"catch": CATCH[:7]}, "at least 8"),
        ({"years": (1950, 1960)}, "0 years of catch within --years"),
        ({"catch": np.ones((101, 5))}, "the limit is 100"),
        ({"catch": np.ones((10, 41))}, "the limit is 40"),
        ({"assumed_m": 0}, "must be above 0"),
        ({"assumed_m": pd.DataFrame({"age": [1, 2, 3], "M": 0.2})}, "At age 4 in 2001 it is missing"),
        ({"maturity": pd.DataFrame({"age": range(1, 6), "maturity": 50})}, "from 0 to 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        from_tables(**given)


def test_the_limits_apply_after_years_and_ages():
    assert from_tables(catch=np.ones((150, 60)), years=(2001, 2100), ages=(1, 40)).index.shape == (1, 100, 40)


def test_a_folders_stray_survey_or_faulty_maturity_is_a_warning(folder):
    stock = read_assessed_stock(
        folder(survey=tuning(series(), series("Old", years="1903 1911")), mo=at_age(50, 3))
    )
    assert (stock.survey_names, stock.maturity, len(stock.warnings)) == (["Spring"], None, 2)


def test_a_season_outside_the_year_is_refused(folder):
    with pytest.raises(InputError, match="3 to 4, is not within the year"):
        read_assessed_stock(folder(survey=tuning(series(season="3 4"))))


@pytest.mark.parametrize(
    ("name", "text"), [("cn", at_age(CATCH)), ("survey", tuning(series())), ("cn", asap())]
)
def test_a_file_cut_short_anywhere_is_refused(folder, name, text):
    end = len(text.partition("-23456")[0]) - 4
    for length in np.linspace(0, end, 25).astype(int):
        with pytest.raises(InputError):
            read_assessed_stock(folder(**{name: text[:length]}))


def test_an_asap_file_has_its_ages_raised_to_the_totals(write):
    path = write(asap(used=0, discards=3), "stock.dat")
    stock = read_assessed_stock(path)
    assert is_stock(path)
    assert_allclose(stock.catch_at_age[:2], [[20 + 3, 10, 10], [20 + 4 + 3, 12, 12]])
    assert (stock.survey_names, stock.timing.tolist(), stock.mean_F_ages) == (["Spring"], [0.25], (2, 3))
    assert_allclose(stock.index[0, :2], [[np.nan] * 3, [np.nan, 8, 4]])
    assert (stock.assumed_M[0].tolist(), stock.stock_weights[0].tolist()) == ([0.4, 0.3, 0.2], [3, 5, 7])
    assert (stock.F_before_spawning == 0.25).all()


@pytest.mark.parametrize(("units", "numbers"), [((1, 2), [3, 1.5]), ((1, 1), [4, 1]), ((2, 1), [9.6, 2.4])])
def test_an_asap_index_in_biomass_becomes_numbers(write, units, numbers):
    stock = read_assessed_stock(write(asap(units, month=-1)))
    assert_allclose(stock.index[0, 1, 1:], numbers)
    assert stock.timing[0] == 0.5


def test_asap_catch_with_no_ages_is_not_lost(write):
    stock = read_assessed_stock(write(asap(weight=40)))
    assert_allclose(stock.catch_at_age[0], [30, 15, 15])
    assert "a weight but no ages, in 2001" in stock.warnings[0]
    assert np.isnan(read_assessed_stock(write(asap(weight=400))).catch_at_age[0]).all()


def test_the_surveys_that_read_prints_are_read_back_to_the_same_numbers(folder, write):
    path = folder(survey=tuning(series(effort=7), series("Autumn, north", season="0.7 0.8", ages="4 6")))
    printed = command("read", path, "--surveys").stdout
    assert list(pd.read_csv(io.StringIO(printed))) == ["survey", "year", "age", "index", "timing"]
    direct, again = read_assessed_stock(path), read_assessed_stock(path, write(printed, "printed.csv"))
    assert_array_equal(again.index, direct.index)
    assert (again.survey_names, again.timing.tolist()) == (direct.survey_names, direct.timing.tolist())


def test_read_shows_a_folders_catch_and_describes_the_rest(folder):
    ages = fishmort.read(folder(nm=at_age(0.3, 3)))
    assert ages.counts["count"].tolist() == CATCH.ravel().tolist()
    assert {"assumed M: 0.3.", "Spring: 2003 to 2011, ages 1 to 3; timing 0.3."} <= set(ages.notes)
    marked = fishmort.read(tidy(ages=(1, 2, "3+")), surveys=True)
    assert marked.surveys["age"].tolist()[:3] == [1, 2, "3+"]
    assert list(marked.figures()) == ["ages"]


# The years, ages, timings and zeros that each stock's own files and documentation give.
PUBLISHED = {
    "cod-north-sea": (1963, 2015, 1, 6, [0.125, 0.625], 0),
    "herring-north-sea": (1947, 2015, 0, 8, 3, 10),
    "cod-gulf-of-maine": (1982, 2016, 1, 9, 3, 2),
    "haddock-georges-bank": (1931, 2016, 1, 9, [0, 0, 0], None),
    "blue-whiting": (1981, 2011, 1, 10, [0.29, 0.45, 0.15], 0),
    "turbot-north-sea/index.txt": (1975, 2017, 1, 10, [0.705, 0.705, 0.5], None),
    "haddock-north-sea/hadividx.dat": (1963, 2011, 0, 15, [0.625] * 4 + [0.995], 117),
    "summer-flounder": (1982, 2016, 1, 8, [0, 1 / 12, 8 / 12, 1 / 12, 8 / 12], None),
    "li-c1": (1, 30, 1, 12, [0], None),
}


@pytest.mark.peer
@pytest.mark.parametrize("name", PUBLISHED)
def test_published_stocks_are_read_as_documented(peer_data, name):
    *ends, timing, zeros = PUBLISHED[name]
    stock = read_assessed_stock(peer_data / "surveys" / name)
    assert [*stock.years[[0, -1]], *stock.ages[[0, -1]]] == ends
    assert (stock.timing.size if isinstance(timing, int) else stock.timing.tolist()) == pytest.approx(timing)
    assert zeros in (None, (stock.catch_at_age == 0).sum())
    assert (stock.warnings, len(stock.commercial_warnings)) == ([], 1 if "turbot" in name else 0)
    printed = fishmort.read(peer_data / "surveys" / name, surveys=True).surveys
    assert_array_equal(read_assessed_stock(peer_data / "surveys" / name, printed).index, stock.index)


@pytest.mark.peer
def test_summer_flounders_catch_is_raised_as_documented(peer_data):
    (path,) = (peer_data / "surveys/summer-flounder").iterdir()
    blocks = [path.read_text().split(f"# Fleet-{k} Catch Data")[1].partition("#")[0] for k in range(1, 5)]
    written = sum(np.loadtxt(io.StringIO(block))[:, :8].clip(0) for block in blocks)
    stock = read_assessed_stock(path)
    ratio = stock.catch_at_age / written
    assert (ratio.min(), ratio.max()) == pytest.approx((0.86, 1.50), abs=0.005)
    assert sum((survey.values == 0).sum() for survey in stock.surveys) == 109
