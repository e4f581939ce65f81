"""What a study of age samples found about M and Z, in words."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fishmort.numerics.arrays import Floats
from fishmort.report.study.tables import Tables
from fishmort.study.measures import measures, median

CLEAR = 3.0  # Monte Carlo standard errors at which a difference is called real
FEWEST = 10  # populations from which a median's error can be judged
Rows = list[dict[str, float]]


def sample_sizes(tables: Tables) -> dict[int, list[int]]:
    """The scenarios of each sample size, from the smallest."""
    members = defaultdict(list)
    for index, scenario in enumerate(tables.study.scenarios):
        members[scenario.settings.sample_size].append(index)
    return dict(sorted(members.items()))


def shared_numbers(tables: Tables) -> float:
    """Scenarios of one shape share their random numbers, so pooling them adds no independent replicate.

    This is the most by which that can make a Monte Carlo error too small.
    """
    study = tables.study
    shapes = Counter(
        tuple(getattr(each.settings, name) for name in study.model.shape) for each in study.scenarios
    )
    return math.sqrt(max(shapes.values()))


def by_sample_size(tables: Tables, parameter: str) -> dict[int, Rows]:
    """Each method's measures at each sample size, with all other settings pooled."""
    methods, sizes = tables.methods_of(parameter), sample_sizes(tables)
    if "sample_size" in tables.study.axes and len(tables.fits.groups(tables.fits.summary_axes)) == len(sizes):
        rows = {n: tables.summary(parameter, tables.study.methods[n]) for n in methods}
        return {n: table.sort_values("sample_size").to_dict("records") for n, table in rows.items()}
    columns = [tables.fits[f"{parameter}_{part}"] for part in ("true", "hat", "se")]
    factor = shared_numbers(tables)

    def pooled(members: list[int], method: int) -> dict[str, float]:
        found = measures(*(column[:, members, method].ravel() for column in columns))
        return {name: value * factor if name.endswith("_mcse") else value for name, value in found.items()}

    return {n: [pooled(members, n) for members in sizes.values()] for n in methods}


def extent(values: Sequence[float], form: str) -> str:
    """`94% to 96%`, or one figure if the ends read the same."""
    return " to ".join(dict.fromkeys(format(end(values), form) for end in (min, max)))


def _intervals(rows: Rows) -> str:
    known = [row for row in rows if not math.isnan(row["coverage"])]
    if not known:
        return "It gives no intervals."
    short = any(
        row["coverage"] < min(0.92, 0.95 - CLEAR * math.sqrt(0.95 * 0.05 / row["count"])) for row in known
    )
    covers = extent([row["coverage"] for row in known], ".0%")
    return f"Its 95% intervals cover {covers}{', which is too few' if short else ''}."


def _direction(error: float, uncertainty: float) -> str:
    return "" if not abs(error) > CLEAR * uncertainty else "too high" if error > 0 else "too low"


def _bias(parameter: str, truth: Floats, errors: Floats, shared: float) -> str:
    """One median can hide errors of opposite sign, so the truth's lowest and highest thirds are compared."""
    error, uncertainty = median(errors)
    low, high = np.quantile(truth, [1 / 3, 2 / 3])
    thirds = {f"below {low:.2g}": errors[truth < low], f"above {high:.2g}": errors[truth > high]}
    (first, first_se), (last, last_se) = ends = [median(own) for own in thirds.values()]
    words = [_direction(value, shared * se) for value, se in ends]
    enough = min(own.size for own in thirds.values()) >= FEWEST * shared**2
    if enough and any(words) and _direction(first - last, shared * math.hypot(first_se, last_se)):
        parts = (
            f"{said or 'about right'} where the truth is {where} ({prefix}{value:+z.3f})"
            for said, where, prefix, (value, _) in zip(
                words, thirds, ("median error ", ""), ends, strict=True
            )
        )
        return f"{parameter} runs {', and '.join(parts)}"
    direction = _direction(error, shared * uncertainty)
    verdict = f"{parameter} runs {direction}" if direction else f"no clear bias in {parameter}"
    return f"{verdict} (median error {error:+z.3f} \N{PLUS-MINUS SIGN} {shared * uncertainty:.3f})"


def _accuracy(tables: Tables, parameter: str) -> Iterator[str]:
    sizes, shared = sample_sizes(tables), shared_numbers(tables)
    truth = tables.fits[f"{parameter}_true"]
    errors = tables.fits[f"{parameter}_hat"] - truth
    independent = [len(members) * tables.study.config.replicates / shared**2 for members in sizes.values()]
    for method, rows in by_sample_size(tables, parameter).items():
        label, own = tables.explained(tables.study.methods[method]), errors[:, :, method]
        if not (known := np.isfinite(own)).any():
            yield f"{label} gave no estimate of {parameter}."
            continue
        if sum(independent) < FEWEST:
            verdict = (
                f"too few replicates to judge bias in {parameter} (median error {np.median(own[known]):+.3f})"
            )
        else:
            verdict = _bias(parameter, truth[:, :, method][known], own[known], shared)
        ends = {list(sizes)[end]: rows[end]["median_abs_error"] for end in (0, -1)}
        misses = " and ".join(f"{miss:.3f} at {size:,}" for size, miss in ends.items())
        covered = _intervals([row | {"count": count} for row, count in zip(rows, independent, strict=True)])
        yield f"{label}: {verdict}. The median absolute error is {misses} fish a year. {covered}"


def findings(tables: Tables) -> list[str]:
    return [line for name in ("M", "Z") if name in tables.fits.parameters for line in _accuracy(tables, name)]
