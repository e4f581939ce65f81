from hypothesis import given
from hypothesis import strategies as st

from fishmort.study.config import resolve
from fishmort.study.shards import CLUSTER_SECONDS, Cost, batches, block_sizes, plan

sizes = st.tuples(st.integers(1, 20), st.integers(1, 8)).map(lambda pair: (pair[0], pair[0] * pair[1]))
totals = st.integers(1, 900)


@given(totals, totals, sizes, sizes)
def test_a_longer_study_reuses_every_finished_shard_whatever_their_sizes(first, more, before, after):
    finished = plan(first, *before)
    extended = plan(first + more, *after, finished)
    assert extended[: len(finished)] == finished
    assert [n for shard in extended for n in shard] == list(range(first + more))


@given(totals, totals, sizes, sizes, st.randoms())
def test_a_plan_covers_the_study_and_stays_the_same_as_its_shards_finish(
    earlier, total, before, after, random
):
    finished = [shard for shard in plan(earlier, *before) if random.random() < 0.5]
    planned = plan(total, *after, finished)
    assert [n for shard in planned for n in shard] == list(range(total))
    assert plan(total, *after, finished + [shard for shard in planned if random.random() < 0.5]) == planned


@given(st.integers(0, 500), st.integers(1, 500))
def test_a_shards_batches_hold_each_of_its_populations_once(start, count):
    found = [
        replicate * 45 + index
        for index, part in batches(resolve({}), range(start, start + count))
        for replicate in part
    ]
    assert sorted(found) == list(range(start, start + count))


def test_a_clusters_shards_are_planned_to_be_minutes_long():
    study = resolve({"replicates": 100_000})
    cost = Cost.of(study)
    for size in block_sizes(study, CLUSTER_SECONDS):
        assert 120 <= size * (cost.simulating + cost.fitting) <= CLUSTER_SECONDS
