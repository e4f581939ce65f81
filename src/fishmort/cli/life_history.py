from typing import Annotated

import typer

from fishmort.cli import options, output

CAUTION = (
    "Each interval is the scatter of direct estimates of M about that formula, in other stocks. The "
    "formulas come from the same data, so do not average them."
)


def command(
    longevity: Annotated[
        float | None, typer.Option(metavar="YEARS", help="The greatest age reached.")
    ] = None,
    k: Annotated[float | None, typer.Option("--k", metavar="K", help="The growth rate, a year.")] = None,
    l_inf: Annotated[float | None, typer.Option(metavar="CM", help="The asymptotic length.")] = None,
    temperature: Annotated[float | None, typer.Option(metavar="C", help="The water's yearly mean.")] = None,
    as_json: options.Json = False,
) -> None:
    """Estimate M from longevity or growth, as a second opinion."""
    from fishmort.analysis.life_history import life_history

    result = life_history(longevity, k, l_inf, temperature)
    output.print_notes(result.warnings, "warning")
    if as_json:
        output.print_json(result.summary())
        return
    prior = result.prior
    print(
        f"From {result.basis}, the standard prior for M has a median of {prior.median:.3g} a year and a log "
        f"sd of {prior.log_sd:g} (95% interval {prior.lower:.3g} to {prior.upper:.3g}).\n"
    )
    output.print_table(result.estimates.round(3))
    print(
        f"\n{CAUTION}\nTo set it beside a fit: fishmort fit ... --prior {prior.median:.3g}:{prior.log_sd:g}"
    )
