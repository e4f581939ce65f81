"""How often `compare` is right on the tests' own simulator: `python -m tests.comparing.calibration [STOCKS]`.

Only the copies with no change are simulated, since the others do not affect the answer. Nor can any threshold
make a change of a gain below the least threshold, so such a stock needs no copies.
"""

import sys
from itertools import product
from multiprocessing import Pool

import numpy as np
import pandas as pd

from fishmort.comparing.answer import ANSWERS, LEAST_THRESHOLD, ChangeRule, Gains
from fishmort.comparing.design import study_document
from fishmort.comparing.hypotheses import real_fits
from fishmort.kernels.surveys.parameters import STORIES
from fishmort.mortality.methods.surveys.methods import SURVEYS_FREE
from fishmort.mortality.options import FitFiles, FitOptions
from fishmort.study.config import resolve
from fishmort.study.stages import in_memory
from tests.kernels.surveys.stocks import DOMED, Changed, simulate
from tests.mortality.methods.surveys.files import tables

FIRST_SEED = 2000
FLOOR_ALONE = ChangeRule(pooled_limit=np.nan, best_limit=0, least=LEAST_THRESHOLD)
TRUTHS = {
    "nothing changed": {},
    "nothing changed, with domes": {"errors": DOMED},
    "only F fell, by a further 60%": {"changed": Changed(fishing=0.4)},
    "M rose by 0.25": {"changed": Changed(rise_in_M=0.25)},
    "60% of the catch went missing": {"changed": Changed(missing_catch=0.6)},
    "catchability rose 2.5-fold": {"changed": Changed(catchability=2.5)},
}


def _rule(study):
    steady, (method,), replicates = study.scenarios[0], study.methods, range(study.config.replicates)
    (seen,) = in_memory.sample(
        study, steady, replicates, in_memory.simulate(study, steady, replicates)
    ).values()
    fitted = method.fitter.fit(seen, steady.settings)
    by_story = np.column_stack([fitted[f"gain_{story}"] for story in STORIES])
    return ChangeRule.of(list(map(Gains, by_story, fitted["gain_pooled"])), searched=True)


def one(truth, number, replicates=40):
    """The answer for one stock, and the rise in M that is found. With no `replicates`, the threshold is 5."""
    catch, surveys = tables(simulate(FIRST_SEED + number, **TRUTHS[truth])[1])
    options = FitOptions(traits=SURVEYS_FREE.traits, compare=False)
    run = {"replicates": replicates or 2, "seed": number}
    study = resolve(study_document(FitFiles(catch, surveys=surveys), options, None, {}, run))
    search = real_fits(study.scenarios[0].settings).search
    gains, of_M = Gains.of(search), search.best()["M_changed"]
    rule = _rule(study) if replicates and gains.best > LEAST_THRESHOLD else FLOOR_ALONE
    rise = of_M.stock.M * np.expm1(of_M.size)
    return {"truth": truth, "answer": rule.answer(gains), "threshold": rule.threshold(gains), "rise": rise}


def main(stocks=100):
    with Pool() as pool:
        rows = pd.DataFrame(pool.starmap(one, product(TRUTHS, range(int(stocks))), chunksize=1))
    print(
        pd.crosstab(rows["truth"], rows["answer"])
        .reindex(index=list(TRUTHS), columns=ANSWERS, fill_value=0)
        .to_string()
    )
    error = rows.loc[rows["truth"] == "M rose by 0.25", "rise"] - 0.25
    print(
        f"The rise in M: median error {error.median():+.3f}, median absolute error {error.abs().median():.3f}"
    )
    print(
        f"The threshold was above 5 for {(rows['threshold'] > 5).sum()} stocks, and at most "
        f"{rows['threshold'].max():.1f}"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
