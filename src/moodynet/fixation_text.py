"""What a summary says about invasions. Results, tables and reports all say it alike."""

import math
from collections.abc import Mapping
from typing import Any


def chance_with_error(summary: Mapping[str, Any]) -> str:
    """The chance of fixation ± its standard error; or its bounds, if too many invasions did not end."""
    chance, error = summary["fixation"], summary["fixation_sem"]
    if chance is None:
        return f"{summary['fixation_low']:.4g} to {summary['fixation_high']:.4g}"
    if not error:
        return f"{summary['invasions_fixed']:,} of {summary['invasions']:,}"
    digits = max(4, 1 - math.floor(math.log10(error)))
    return f"{chance:.{digits}f} ± {error:.{digits}f}"


def neutral_chance(summary: Mapping[str, Any]) -> float | None:
    """1/N, the chance of an invader who is no different; None for a job that measured a level."""
    return 1 / summary["players"] if "invasions" in summary else None


def unfinished_note(summary: Mapping[str, Any]) -> list[str]:
    """A sentence on the invasions that had not ended by the last round, if there were any."""
    if not (unfinished := summary.get("invasions_unfinished")):
        return []
    effect = "so only bounds on the chance are known" if summary["fixation"] is None else "and are left out"
    return [
        f"{unfinished:,} of {summary['invasions']:,} invasions had not ended by the last round, {effect}. "
        "Raise rounds to let more of them end."
    ]
