"""Judge a simulation against its prediction."""

from collections.abc import Mapping
from typing import Any

from moodynet.theory.prediction import Prediction

STANDARD_ERRORS = 3


def judge(prediction: Prediction, summary: Mapping[str, Any]) -> dict[str, Any]:
    """`verdict` and, where there is a prediction, `theory_difference` (simulated − predicted) and `theory_tolerance`.

    The tolerance is the stated accuracy plus three standard errors. A few realizations can show too small an error
    by luck, and one shows none, so the error is never taken below what the theory expects of that many.
    Invasions that did not end widen it. If they leave only bounds, a prediction between those is "undecided".
    """
    stated, quantity = prediction.summary, "cooperation" if prediction.fixation is None else "fixation"
    if (predicted := stated.get(f"theory_{quantity}")) is None:
        return {"verdict": "no theory"}
    error = max(summary.get(f"{quantity}_sem") or 0.0, stated["theory_sampling_error"])
    tolerance = stated["theory_accuracy"] + STANDARD_ERRORS * error
    if quantity == "fixation":
        low, high = summary["fixation_low"], summary["fixation_high"]
        if summary["fixation"] is None:
            return {"verdict": "undecided" if low - tolerance <= predicted <= high + tolerance else "deviates"}
        tolerance += high - low
    difference = float(summary[quantity]) - predicted
    return {
        "verdict": "agrees" if abs(difference) <= tolerance else "deviates",
        "theory_difference": difference,
        "theory_tolerance": float(tolerance),
    }


def failure(error: Exception) -> dict[str, Any]:
    """The verdict where predicting raised this. A fault in the theory must not cost a simulation of hours."""
    return {"verdict": "no theory", "theory_note": f"The prediction failed: {error!r}."}
