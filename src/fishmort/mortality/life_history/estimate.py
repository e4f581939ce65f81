"""The public function `life_history`: every estimate of M that the given values allow."""

import pandas as pd

from fishmort.errors import InputError
from fishmort.keywords import documented
from fishmort.mortality.life_history.formulas import (
    FROM_K,
    K_LOG_SD,
    RULES,
    Prior,
    checked,
    flag,
    longevity_prior,
)
from fishmort.mortality.life_history.keywords import LIFE_HISTORY
from fishmort.mortality.life_history.result import LifeHistory
from fishmort.results import Report, with_report

LONG = 350  # cm, an L_inf that only the largest sharks, billfish and sturgeons pass
FASTEST_GROWTH = 50_000  # k * L_inf^2, in cm^2 a year


def _report() -> Report[LifeHistory]:
    from fishmort.mortality.life_history import report

    return report


def _unit_warnings(l_inf: float, k: float) -> list[str]:
    if l_inf <= LONG and k * l_inf**2 <= FASTEST_GROWTH:
        return []
    so_fast = " so fast" if l_inf <= LONG else ""
    return [
        f"--l-inf is in cm, and few fish grow to {l_inf:g} cm{so_fast}. It was used as "
        f"given, but if you meant {l_inf:g} mm, write {l_inf / 10:g}."
    ]


@documented(LIFE_HISTORY)
def life_history(
    longevity: float | None = None,
    k: float | None = None,
    l_inf: float | None = None,
    temperature: float | None = None,
) -> LifeHistory:
    """Estimate M from longevity or growth, by each published formula that the given values allow.

    This gives a second opinion on M, from outside the age data. Give `longevity` or `k`; longevity says far
    more. The formulas were fitted to much the same stocks, so do not average them.

    Returns
    -------
    LifeHistory
        Each formula's M in `estimates`, and in `prior` the second opinion to set beside a fit.

    Raises
    ------
    InputError
        If neither `longevity` nor `k` is given, or if a value is outside the range of any fish.

    Examples
    --------
    >>> import fishmort
    >>> result = fishmort.life_history(longevity=18, k=0.2)
    >>> round(result.prior.median, 2)
    0.3
    """
    stated = {"longevity": longevity, "k": k, "l_inf": l_inf, "temperature": temperature}
    given = {name: checked(name, value) for name, value in stated.items() if value is not None}
    if not {"longevity", "k"} & set(given):
        raise InputError("Give --longevity YEARS, or the growth rate --k K. Longevity says far more about M.")
    warnings = _unit_warnings(given.get("l_inf", 0), given.get("k", 0))
    if given.get("temperature", 1) <= 0:
        del given["temperature"]
        warnings.append(
            "--temperature was not used: Pauly's formula takes its logarithm, so it must be above 0."
        )
    rules = [rule for rule in RULES if set(rule.needs) <= set(given)]
    for name in given:
        if not any(name in rule.needs for rule in rules):
            lacking = [
                flag(need) for need in next(r for r in RULES if name in r.needs).needs if need not in given
            ]
            warnings.append(f"{flag(name)} was not used: it needs {' and '.join(lacking)} too.")
    predicted = [Prior(rule.M(*(given[name] for name in rule.needs)), rule.scatter) for rule in rules]
    estimates = pd.DataFrame(
        {"method": rule.method, "M": M.median, "lower": M.lower, "upper": M.upper, "source": rule.source}
        for rule, M in zip(rules, predicted, strict=True)
    )
    basis = "longevity" if "longevity" in given else "k"
    prior = longevity_prior(given[basis]) if basis == "longevity" else Prior(FROM_K.M(given["k"]), K_LOG_SD)
    return with_report(LifeHistory(estimates, prior, basis, warnings), _report)
