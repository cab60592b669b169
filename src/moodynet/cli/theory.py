"""`moodynet theory`: predict without simulating."""

import argparse
import json
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from moodynet.cli.compose import compose_study, parse_arguments
from moodynet.errors import InputError
from moodynet.model.job import Job
from moodynet.sweeps.notes import idle_settings, repeated_keys

if TYPE_CHECKING:
    from moodynet.theory import Prediction


def main(argv: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="moodynet theory",
        usage="%(prog)s [key=value ...] [--json] [--level LEVEL] [--equations | --latex] [--exact]",
        description="Predict what a run would find. It takes the same settings as moodynet run, and --config-dir.",
        epilog="Example: moodynet theory topology=scale_free aspiration=5/4 --equations",
        allow_abbrev=False,
    )
    parser.add_argument("--json", action="store_true", help="print the keys that summary.json would hold")
    parser.add_argument(
        "--level",
        help="mean_field, finite_degree, degree_distribution or degree_correlations (default: the most accurate)",
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--equations", dest="form", action="store_const", const="text", help="print the equations too")
    form.add_argument("--latex", dest="form", action="store_const", const="latex", help="the same, as LaTeX")
    parser.add_argument("--exact", action="store_true", help="print the polynomial whose root is the equilibrium")
    arguments, overrides = parser.parse_known_args(argv)
    study = compose_study(overrides)
    typed = parse_arguments(overrides).overrides
    for note in (*repeated_keys(typed), *idle_settings([Job(study=study)], (), typed)):
        print(f"Note: {note}", file=sys.stderr)

    from moodynet.theory import predict_study  # only now, so that a mistyped setting is refused at once

    prediction = predict_study(study, level=arguments.level)
    if prediction.is_out_of_reach:
        raise InputError(prediction.summary["theory_note"])
    if arguments.json:
        print(json.dumps(_as_data(prediction, arguments.form, arguments.exact), indent=2))
    else:
        print("\n\n".join(_paragraphs(prediction, arguments.form, arguments.exact)))
    return 0


def _as_data(prediction: "Prediction", form: str | None, exact: bool) -> dict[str, Any]:
    data = dict(prediction.summary)
    if form:
        data["equations"] = {equation.title: getattr(equation, form) for equation in prediction.equations}
    if exact and prediction.exact:
        data["exact_polynomial"] = str(prediction.exact.polynomial)
        data["exact_cooperation"] = str(prediction.exact.cooperation)
    return data


def _paragraphs(prediction: "Prediction", form: str | None, exact: bool) -> Iterator[str]:
    summary = prediction.summary
    if "theory_fixation" in summary or "theory_sigma" in summary:
        yield _fixation(summary)
    elif prediction.cooperation is None:
        yield f"No theory. {summary['theory_note']}"
    else:
        accuracy, level = summary["theory_accuracy"], summary["theory_level"]
        yield f"cooperation  {prediction.cooperation:.4f} ± {accuracy:.3f}  ({level})\n{summary['theory_note']}"
    names = [name for name in (*prediction.study.behavior.traits, "aspiration") if f"theory_{name}_mean" in summary]
    if names:
        rows = [
            f"{name:12} {summary[f'theory_{name}_mean']:7.4f} {summary[f'theory_{name}_sd']:7.4f}" for name in names
        ]
        yield "\n".join([f"{'last round':12} {'mean':>7} {'sd':>7}", *rows])
    if len(prediction.equilibria):
        table = prediction.equilibria.drop(columns="growth_rate")
        for column in ("absorbing", "reached"):
            table[column] = table[column].map({True: "yes", False: "no"})
        title = "Equilibria"
        if prediction.cooperation is None:
            title += " of the equations, which do not describe this run"
        yield f"{title}:\n{table.to_string(index=False, na_rep='any', float_format='{:.4f}'.format)}"
    for equation in prediction.equations if form else ():
        yield (
            f"% {equation.title}\n\\[ {equation.latex} \\]"
            if form == "latex"
            else f"{equation.title}:\n  {equation.text}"
        )
    if exact:
        yield _exact(prediction, form == "latex")


def _fixation(summary: dict[str, Any]) -> str:
    lines = ["No theory of the chance itself."]
    if (chance := summary.get("theory_fixation")) is not None:
        accuracy = summary["theory_accuracy"]
        shown = f"{chance:.7g}" if accuracy < 1e-7 * chance else f"{chance:.4g} ± {accuracy:.2g}"
        lines = [f"fixation  {shown}  ({summary['theory_level']})"]
    lines.append(summary["theory_note"])
    if "theory_sigma" in summary:
        ratio, sigma = (summary[key] for key in ("theory_critical_ratio", "theory_sigma"))
        lines += [
            "\nUnder weak selection:",
            f"critical b/c  {'infinite' if ratio is None else f'{ratio:.7g}'}"
            + ("  (no benefit is large enough)" if ratio is None or ratio < 0 else ""),
            f"sigma         {'infinite' if sigma is None else f'{sigma:.7g}'}",
            f"favored       {summary['theory_favored']}",
        ]
    return "\n".join(lines)


def _exact(prediction: "Prediction", as_latex: bool) -> str:
    import sympy

    if (exact := prediction.exact) is None:
        return (
            "No exact form. It needs a run that reaches its equilibrium, one degree of at most 12 (or --level "
            "mean_field), a 2×2 game, and synchronous rl with a fixed aspiration or traits that are given and held; "
            "or else imitators whose "
            "replicator equation rests between 0 and 1."
        )
    show = sympy.latex if as_latex else str
    is_radical = not exact.cooperation.has(sympy.CRootOf)
    lines = [
        f"{show(exact.polynomial)} = 0",
        f"c = {show(exact.cooperation if is_radical else exact.cooperation.n(20))}",
    ]
    return (
        "\n".join(["% Exactly", *(rf"\[ {line} \]" for line in lines)])
        if as_latex
        else "\n  ".join(["Exactly:", *lines])
    )
