from pathlib import Path
from typing import Annotated

import typer

from fishmort.cli import options, output
from fishmort.cli.fit_options import FitOptions, with_fit_options

SHOWN = ["sample_size", "se", "empirical_se", "median_model_se", "bias", "bias_mcse", "coverage"]


@with_fit_options
def command(
    given: FitOptions,
    file: Annotated[
        Path | None, typer.Argument(metavar="[AGES]", help="Fish aged so far. Without it, state every value.")
    ] = None,
    target_se: Annotated[float, typer.Option(metavar="SE", help="The standard error wanted for M.")] = 0.05,
    replicates: Annotated[int, typer.Option(metavar="N", help="Simulations at each sample size.")] = 200,
    seed: int = 2015,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Find how many fish to age a year, by simulating your own fishery."""
    keywords = given.keywords()
    from fishmort.analysis.fit import fit
    from fishmort.analysis.limits import Limits
    from fishmort.analysis.model import Model
    from fishmort.analysis.truth import fitted_truth, stated_truth
    from fishmort.study.plan import ASSUMPTION, plan

    warnings = []
    if file:
        fitted = fit(file, **keywords)
        truth, warnings = fitted_truth(fitted), list(fitted.warnings)
        if fitted.widened:
            warnings.append(
                f"If that scatter comes from clustering, multiply the answer by {fitted.overdispersion:.1f}."
            )
        basis = f"simulating M = {fitted.estimate.x[0]:.3f} with selectivity {fitted.selectivity}."
        output.print_notes([*fitted.notes, *([] if isinstance(truth, str) else [basis])])
    else:
        stated = {name: keywords[name] for name in ("selectivity", "blocks", "widths", "method", "catch_cv")}
        model = Model(
            **stated, limits=Limits(keywords["fix"], keywords["bound"]), weighted=not given.unweighted
        )
        truth = stated_truth(given.effort, keywords["ages"], keywords["years"], given.plus_group, model)
    result = plan(truth, target_se, replicates, seed)
    warnings += result.warnings
    output.print_notes(warnings, "warning")
    if as_json:
        words = {"answer": result.answer, "assumption": ASSUMPTION, "warnings": warnings}
        output.print_json(
            {"sample_size": result.sample_size, "curve": result.curve.to_dict("records"), **words}
        )
    else:
        print(result.answer, ASSUMPTION, sep="\n")
        if len(result.curve):
            print()
            output.print_table(result.curve[SHOWN].round(4))
    if out:
        from fishmort.files import write_bytes
        from fishmort.report.plan import plan_figure, plan_page
        from fishmort.report.style import render

        output.write_out(
            out, {"plan": result.curve}, plan_page(result, target_se, warnings), [file, *given.files]
        )
        if len(result.curve):
            write_bytes(out / "plan.png", render(plan_figure(result, target_se)))
