import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishmort.errors import InputError
from fishmort.readers.ages.counts import read_ages
from tests.readers import writing

EXAMPLES = settings().max_examples  # more with --slow


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "ages"


@pytest.mark.parametrize("shape", ["wide", "years across", "long", "fish"])
@settings(max_examples=2 * EXAMPLES)
@given(data=st.data())
def test_a_table_reads_back_the_same_however_it_is_written(path, shape, data):
    truth = data.draw(writing.truths(whole=shape == "fish"))
    table = data.draw(writing.dressed(data.draw(writing.shaped(truth, shape)), shape))
    path.write_bytes(data.draw(writing.saved(table)))
    read = read_ages(path)
    np.testing.assert_allclose(read.counts, truth.counts, rtol=1e-9)
    np.testing.assert_allclose(read.effort, truth.effort, rtol=1e-9)
    assert (read.years.tolist(), read.ages.tolist()) == (list(truth.years), list(truth.ages))
    assert read.groups == (writing.FLEETS if len(truth.counts) > 1 else ["all"])
    assert read.plus_group == truth.plus_group
    assert read.warnings == []


@pytest.mark.parametrize(
    "shape", ["wide", "years across", "long", "fish", "survey", "prefixed years", "shares"]
)
@settings(max_examples=3 * EXAMPLES // 2)
@given(data=st.data())
def test_unrelated_columns_never_change_an_answer_in_silence(path, shape, data):
    truth = data.draw(writing.truths(whole=shape in ("fish", "survey")))
    table, extra = data.draw(writing.with_extra_columns(data.draw(writing.shaped(truth, shape))))
    path.write_bytes(data.draw(writing.saved(table)))
    try:
        read = read_ages(path)
    except InputError as error:
        assert any(name in str(error) for name in extra)  # noqa: PT017
        return
    counts = read.counts if read.sample_sizes is None else read.counts * read.sample_sizes[..., None]
    if counts.shape != truth.counts.shape or not np.allclose(counts, truth.counts, rtol=1e-6):
        assert any(name in warning for name in extra for warning in read.warnings)


CELLS = ["", "NA", "age", "year", "n", "fleet", "effort", "Total", "0", "1", "2", "7+", "-1", "2001", "2002"]
CELLS += ["2001/02", "1,234", "1e999", "1-Feb", "a b", '"', "#", "\u00b2", "catch (kg)", "year01", "0-1"]


@settings(max_examples=8 * EXAMPLES)
@given(st.integers(0, 10**9))
def test_any_jumble_of_cells_is_read_or_refused(path, seed):
    rng = np.random.default_rng(seed)
    table = rng.choice(["0", "1", "2", "3", "12"], rng.integers(1, 6, 2)).astype(object)
    odd = rng.random(table.shape) < 0.15
    odd[0] = True
    table[odd] = rng.choice(CELLS, odd.sum())
    path.write_text("\n".join(map(rng.choice([",", ";", "\t", " "]).join, table)), encoding="utf-8")
    try:
        counts = read_ages(path).counts
    except InputError as error:
        assert str(error).startswith(str(path))  # noqa: PT017
    else:
        assert np.nanmin(counts) >= 0
        assert 0 < np.nansum(counts) < np.inf
