"""The findings, table and figures of the result that `fishmort.compare` returns."""

import pandas as pd
from matplotlib.figure import Figure

from fishmort.comparing.report import figures as draw
from fishmort.comparing.report import findings as words
from fishmort.comparing.result import Comparison


def findings(result: Comparison) -> list[str]:
    return [words.headline(result), *words.main_points(result)]


def main_table(result: Comparison) -> pd.DataFrame:
    return words.table_of_fits(result)


def figures(result: Comparison) -> dict[str, Figure]:
    return {each.__name__: each(result) for each in (draw.stories, draw.biomass_by_story, draw.gain_by_year)}
