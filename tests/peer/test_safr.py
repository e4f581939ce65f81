"""135 simulated samples, and what the method's author's R package SAFR makes of each."""

import numpy as np
import pandas as pd
import pytest

import fishmort
from fishmort.kernels.survival.stack import nll_at

pytestmark = pytest.mark.peer


def test_our_likelihood_is_safrs_and_our_optimum_is_never_worse(peer_data):
    theirs = pd.read_csv(peer_data / "safr" / "fits.csv", index_col="case")
    at_truth, optimum = {}, {}
    for case, cells in pd.read_csv(peer_data / "safr" / "cells.csv.gz").groupby("case"):
        counts = cells.pivot(index="year", columns="age", values="count").to_numpy()[None]
        effort = cells.groupby("year")["effort"].first().to_numpy()[None]
        true = theirs.loc[[case], ["M_true", "q_true", "alpha_true", "beta_true"]].to_numpy()
        at_truth[case] = nll_at(counts, effort, None, true)[0]
        optimum[case] = fishmort.fit_many(counts, effort)["nll"][0]
    assert len(at_truth) == 135
    np.testing.assert_allclose(pd.Series(at_truth), theirs["nll_at_truth"], rtol=0, atol=1e-6)
    assert np.isfinite(list(optimum.values())).all()
    assert (pd.Series(optimum) - theirs["nll"]).max() <= 1e-3
