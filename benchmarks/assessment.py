"""The integrated model: the cost of a gradient and of a fit, and how cost and memory grow."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import jax
import numpy as np
import yaml
from scipy.optimize import minimize

from benchmarks.ratios import Ratio, cpu_seconds, usage
from fishmort.assessment.engine.fitting import ScaledObjective, fit
from fishmort.assessment.engine.objective import gradient_at, outcome_at
from fishmort.assessment.inputs.checks import MAX_CELLS
from fishmort.assessment.inputs.model import AssessmentModel
from fishmort.assessment.inputs.model_file import load
from fishmort.assessment.inputs.observations import COMPONENTS
from fishmort.study.adapters.assessment import assess, assessment
from fishmort.study.models import structures
from fishmort.study.models.sized_stock import logistic, true_stock
from fishmort.study.seeds import Streams

ROOT = Path(__file__).resolve().parents[1]
STOCK_SYNTHESIS = ROOT.parent / "shared" / "data" / "ss3-simple"
STOCK_SYNTHESIS_FIT = ROOT / "tests" / "peer" / "ss3_fit.yaml"
EXAMPLE = ROOT / "src" / "fishmort" / "examples" / "assessment" / "model.yaml"


def _seconds(function, model: AssessmentModel, calls: int = 30) -> float:
    arguments = model.layout, model.values(), jax.device_put(model.inputs)
    return cpu_seconds(lambda: [jax.block_until_ready(function(*arguments)) for _ in range(calls)], 5) / calls


def _gradient(name: str, model: AssessmentModel) -> Ratio:
    gradient, objective = _seconds(gradient_at, model), _seconds(outcome_at, model)
    detail = f"{gradient * 1e3:.2f} ms and {objective * 1e3:.2f} ms"
    return Ratio(f"gradient / objective, {name}", gradient / objective, at_most=6, detail=detail)


def _stock_synthesis() -> Iterator[Ratio]:
    model = load(STOCK_SYNTHESIS_FIT, STOCK_SYNTHESIS).model
    yield _gradient("Stock Synthesis case", model)
    scaled, found = ScaledObjective(model, model.values()), []

    def objective(x):
        return float(outcome_at(model.layout, scaled.values(x), scaled.inputs).nll)

    def plain():
        bounds = np.column_stack([scaled.lower, scaled.upper])
        found.append(minimize(objective, scaled.start, method="L-BFGS-B", bounds=bounds).fun)

    ours, theirs = cpu_seconds(lambda: fit(model)), cpu_seconds(plain, 1)
    detail = (
        f"{theirs:.1f} s to nll {found[-1]:.3f}; ours, with standard errors, {fit(model).outcome.nll:.3f}"
    )
    yield Ratio("L-BFGS-B with finite differences / our fit", theirs / ours, at_least=5, detail=detail)
    yield Ratio("seconds for the Stock Synthesis fit, once compiled", ours, at_most=3)


def _compilations() -> Ratio:
    before = gradient_at._cache_size()
    for platoon_cv in (0, 0.15):
        settings, streams = structures.Structures(years=12, platoon_cv=platoon_cv), Streams(1, {}, range(5))
        samples = structures.sample(structures.simulate(settings, streams), settings, streams, ["yearly"])
        assess("age-size", samples["yearly"], settings)
    return Ratio("compilations for 10 fits in two scenarios", gradient_at._cache_size() - before, at_most=1)


def _further_fits(name: str, *files: object, profile: str) -> Iterator[Ratio]:
    command = [sys.executable, "-m", "fishmort", "assess", *map(str, files)]
    first = min((usage(command) for _ in range(2)), key=lambda used: used.wall)
    every = usage([*command, "--likelihood-profile", profile, "--retro", "5", "--jitter", "10"])
    what, detail = f"a fit with 10 profile values, 5 peels and 10 jitters, {name}", f"{every.wall:.1f} s"
    yield Ratio(f"{what} / the fit alone", every.wall / first.wall, at_most=5, detail=detail)
    yield Ratio(f"megabytes for {what}", every.megabytes, at_most=2000)


def _largest_model(folder: Path) -> Path:
    """As many cells as are allowed. Each costs the most with one fleet that has every kind of sample."""
    document = true_stock(1, 32, 0.1) | {"sexes": 2, "size_classes": {"lower": 8, "upper": 88, "width": 0.8}}
    years = range(1, MAX_CELLS // (2 * 3 * 33 * 100) + 1)
    curves = {"selectivity": {"size": logistic(36, 10)}, "retention": {"size": logistic(30, 10)}}
    tables = {
        "catch": ("catch", ["200"]),
        "index": ("index,log_se", ["3000,0.2"]),
        "discards": ("discards,log_se", ["5,0.2"]),
        "sizes": ("component,size,count", [f"{part},{size},1" for part in COMPONENTS for size in (8, 40)]),
        "ages": ("component,age,count", [f"{part},{age},1" for part in COMPONENTS for age in (0, 32)]),
    }
    document["growth"]["k"] = {"start": 0.25, "bounds": [0.2, 0.3]}
    document |= {
        "years": [1, years[-1]],
        "M": 0.3,
        "recruitment": {"log_R0": 8, "steepness": 0.8},
        "fleets": {"fishery": {"type": "fishery", "index": {"q": 1}, **curves}},
        "data": {name: f"{name}.csv" for name in tables},
    }
    for name, (header, rows) in tables.items():
        lines = [f"year,{header}", *(f"{year},{row}" for year in years for row in rows)]
        (folder / f"{name}.csv").write_text("\n".join(lines))
    (folder / "model.yaml").write_text(yaml.safe_dump(document))
    return folder / "model.yaml"


def measure() -> Iterator[Ratio]:
    if STOCK_SYNTHESIS.is_dir():
        yield from _stock_synthesis()
        files = STOCK_SYNTHESIS_FIT, "--data-dir", STOCK_SYNTHESIS
        yield from _further_fits("Stock Synthesis case", *files, profile="M=0.05:0.2")
    else:
        print("  skipped the Stock Synthesis case: ../shared/data is absent")

    short, long = (assessment("age-size", structures.Structures(years=n)) for n in (25, 100))
    yield _gradient("age-size structure with growth estimated", short)
    growth = _seconds(gradient_at, long) / _seconds(gradient_at, short)
    yield Ratio("gradient for 100 years / for 25", growth, at_most=5)
    yield _compilations()
    yield from _further_fits("example", EXAMPLE, profile="M=0.15:0.45")

    with tempfile.TemporaryDirectory() as folder:
        used = usage([sys.executable, "-m", "fishmort", "assess", str(_largest_model(Path(folder)))])
    yield Ratio("megabytes to fit a model at the limit of cells", used.megabytes, at_most=2000)
