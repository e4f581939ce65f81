"""Recognises fishmort's files by their content, in a folder that has no record of what was written.

Early releases kept no record, and a copy of a folder may have left it behind. This describes files that are
already on users' disks, so it may grow when an output changes, but nothing is taken from it.
"""

import base64
import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from fishmort.files import is_whole

# A study, its jobs' logs, a replayed row, or the result of fit, plan, catch-curve, growth or assess.
Kind = Literal["study", "log", "replay", "result"]

INTERVAL = "estimate,se,lower,upper"
OUTLOOK = "spawning_biomass,depletion,recruits,F(,[A-Za-z_]*(MSY|SPR))*"
SAMPLES = "fleet,component,year,sex,size_from,size_to,(age,)?sample_size,observed,predicted(,residual)?"
CATCHES = "year,fleet,sex,(age|size),landed,discarded,dead_discards"
PUBLISHED = "q,q_se,q_published,q_se_published,M,M_se,M_published,M_se_published"
# The first line of each table, as a regular expression, for each command that has --out.
RESULT_HEADERS = {
    "fit": {
        "parameters": f"parameter,{INTERVAL},se_hessian",
        "fit": "fleet,year,age,count,observed,expected,P,residual",
        "selectivity": f"fleet,from_year,age,{INTERVAL}",
        "candidates": "selectivity,M,M_se,.*status,parameters,nll,aic,tic,delta_tic",
        "profile": "M,nll",
        "fishing_mortality": f"fleet,year,age,{INTERVAL}",
        "fishing": "fleet,year,effort,F,se,lower,upper,F_from_effort,catch,fitted_catch",
        "recruitment": f"cohort,year,{INTERVAL},years_seen,brief",
        "opinions": "M,data,outside(,combined)?",
        "retrospective": "dropped,last_year,M,M_se,.*status(,.*_se)?",
    },
    "plan": {"plan": "(sample_size,se,bias,bias_mcse,.*,fits,without_interval)?"},
    "catch-curve": {
        "estimates": "group,year,method,Z,se,lower,upper,first_age,last_age,.*,overdispersion,problem",
        "curves": "group,age,count,used,survival,regression,weighted_regression,chapman_robson",
    },
    "growth": {
        "parameters": f"parameter,{INTERVAL}",
        "least_squares": "parameter,estimate,se",
        "curve_check": "least_rings,most_rings,fish,mean_length,curve,gap,unexplained,least_squares",
        "rings_at_length": "survey,length,rings,observed,predicted,residual",
        "age_length_key": r"survey,length(,rings_\w+)+",
        "growth_curve": "age,von_bertalanffy,mean,lower_95,.*,upper_95(,least_squares)?",
        "sample_means": "time_of_year,rings,age,fish,mean_length",
        "groups": f"group,parameter,{INTERVAL},least_squares,its_se,status,curve_misses_fish",
    },
    "assess": {
        "years": "year,spawning_biomass,spawning_biomass_se,.*,biomass,F(,F_se,F_lower,F_upper)?",
        "parameters": f"parameter,{INTERVAL}",
        "likelihood": "part,nll,weight,weighted",
        "fishing": "year,fleet,F,catch,landed,dead_discards(,F_se,F_lower,F_upper)?",
        "selectivity": "fleet,curve,sex,from_year,by,at,value",
        "series_fit": "data,fleet,sex,year,observed,log_se,predicted(,residual)?",
        "size_fit": SAMPLES,
        "age_fit": SAMPLES,
        "numbers_at_age": "year,sex,age,numbers",
        "numbers_at_size": "year,sex,size,numbers",
        "catch_at_age": CATCHES,
        "catch_at_size": CATCHES,
        "size_at_age": "year,sex,age,mean,sd",
        "stock_recruit": "year,mature_mass,recruits,expected",
        "stock_recruit_curve": "mature_mass,expected",
        "reference_points": f"quantity,{INTERVAL}",
        "forecast": "year,.*catch_met.*shortfall_risk",
        "forecast_fishing": "year,fleet,F,landed",
        "sample_sizes": "data,fleet,component,years,sample_size,effective_sample_size,.*,lower,upper",
        "profile": f"parameter,value,status,nll,nll_rise,{OUTLOOK}",
        "profile_parts": "value,part,nll,nll_rise",
        "retrospective": f"peel,status,year,{OUTLOOK}",
        "jitter": f"run,minimum,status,nll,{OUTLOOK}",
        "jitter_minima": f"minimum,runs,status,nll,nll_rise,{OUTLOOK}",
        "jitter_parameters": r"parameter(,minimum_\d+)*",
    },
}
STUDY_HEADERS = {
    "performance": "level,.*parameter,fits,converged,at_bound,not_identified,.*,coverage,coverage_mcse(,.*)?",
    "paired": ".*parameter,(strategy,)?estimator,(other_strategy,)?other_estimator,(pairs,.*,)?winner",
    "cost": "strategy,estimator,fits,converged,at_bound,not_identified,failed,cpu_ms_per_fit",
    "mullet/data": "year,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,catch,effort",
    "mullet/probabilities": "year,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15",
    "mullet/truncation": f"last_year,age_groups,status,{PUBLISHED}",
    "mullet/weighting": f"sample,selectivity,status,{PUBLISHED},nll,nll_published,overdispersion",
    "mullet/widths": f"first_width,{PUBLISHED},nll",
    "mullet/profile": "M,nll,selectivity",
}
STUDY_FIGURES = """
    natural_mortality catchability likelihood_difference coverage bias zip_plot robustness estimators
    estimated_against_true stresses growth_bias growth_coverage structure_errors structure_coverage
    size_selection_bias mullet_profile along_axis what_breaks estimated_M error_and_coverage
"""
PAGE_ENDING = re.compile(rb"<footer>Made by fishmort [^<]*</footer>\s*</body>\s*</html>\s*\Z")
FINDINGS_ENDING = re.compile(rb"^- [\d,]+ scenarios? x [\d,]+ replicates? gave .*\n(  .*\n)*\Z", re.MULTILINE)
FIGURE_WIDTHS = (7.2, 5.04)  # inches
MOST_BYTES = 200_000_000


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.is_file() and path.stat().st_size < MOST_BYTES else b""
    except OSError:
        return b""


def _tables(folder: Path, headers: dict[str, str]) -> Iterator[str]:
    for name, header in headers.items():
        if re.match(f"(?:{header})\n".encode(), _content(folder / f"{name}.csv")):
            yield f"{name}.csv"


def _is_parquet(path: Path, beside_requests: bool) -> bool:
    """Whether this is a Parquet file that fishmort wrote, as its footer says.

    One that has lost its footer counts only `beside_requests`, that is, in a study's folder.
    """
    try:
        with path.open("rb") as file:
            if not is_whole(path):
                return beside_requests and b"PAR1".startswith(file.read(4))
            file.seek(-8, 2)
            length = int.from_bytes(file.read(4), "little")
            file.seek(-8 - length, 2)
            return b"fishmort.format_version" in file.read(length)
    except OSError:
        return False


def _has_figure_width(png: bytes) -> bool:
    if not (
        png.startswith(b"\x89PNG") and b"Matplotlib" in png[:300] and (at := png.find(b"pHYs", 0, 300)) > 0
    ):
        return False
    (pixels,), (per_metre,) = struct.unpack_from(">I", png, 16), struct.unpack_from(">I", png, at + 4)
    return any(abs(pixels - width * 0.0254 * per_metre) < 1.5 for width in FIGURE_WIDTHS)


def _is_on_page(png: bytes, page: bytes) -> bool:
    return bool(png) and base64.b64encode(png) in page


def _study_files(folder: Path, page: bytes) -> Iterator[str]:
    """Yield the names of an earlier study's files. `page` is its report, or empty if it has none."""
    requested = any(folder.glob(".requests/tables-*.json"))
    names = (
        f"{name}.parquet" for name in ("fits", "performance", "paired", "cost", "populations", "samples")
    )
    stored = [name for name in names if _is_parquet(folder / name, requested)]
    if not (stored or requested or page):
        return
    yield from stored
    yield from _tables(folder, STUDY_HEADERS)
    if FINDINGS_ENDING.search(_content(folder / "findings.txt")):
        yield "findings.txt"
    for name in STUDY_FIGURES.split():
        png, pdf = (_content(folder / "figures" / f"{name}.{kind}") for kind in ("png", "pdf"))
        # Matplotlib adds a date unless it is told not to.
        if b"/Creator (Matplotlib" in pdf and b"/CreationDate" not in pdf:
            yield f"figures/{name}.pdf"
        if _is_on_page(png, page) if page else _has_figure_width(png):
            yield f"figures/{name}.png"


def _result_files(folder: Path, page: bytes) -> Iterator[str]:
    """Yield the names of the files that an earlier command wrote with `--out`.

    A user's table may have one of our headers by chance, so several of a command's tables must be there.
    """
    for command, headers in RESULT_HEADERS.items():
        found = list(_tables(folder, headers))
        if len(found) >= min(len(headers), 2 if page else 3) and (page or command != "plan"):
            yield from found
            if command == "plan" and _has_figure_width(_content(folder / "plan.png")):
                yield "plan.png"


def _array_names(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as file:
            return file.namelist()
    except (OSError, zipfile.BadZipFile):
        return []


def _replay_files(folder: Path) -> list[str]:
    has_truth = any(name.endswith("_true.npy") for name in _array_names(folder / "population.npz"))
    drawn = has_truth and _has_figure_width(_content(folder / "diagnostic.png"))
    if drawn and _array_names(folder / "sample.npz"):
        return ["population.npz", "sample.npz", "diagnostic.png"]
    return []


def recognise(folder: Path) -> dict[str, Kind]:
    """The files in a folder that an earlier release wrote, by name, and the kind of each."""
    page = _content(folder / "report.html")
    page = page if PAGE_ENDING.search(page[-300:]) else b""
    of_study = b"fishmort run FILE repeats the study" in page
    found: dict[str, Kind] = {"report.html": "study" if of_study else "result"} if page else {}
    found |= dict.fromkeys(_study_files(folder, page if of_study else b""), "study")
    found |= dict.fromkeys(_result_files(folder, page), "result")
    return found | dict.fromkeys(_replay_files(folder), "replay")
