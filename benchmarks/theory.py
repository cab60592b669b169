"""The time that a prediction adds to a job: `python benchmarks/theory.py`.

Each case runs in a new process that already has NumPy and pandas, as a job does. "First" includes importing sympy and
deriving the equations; "later" is the median over other aspirations. Exits non-zero if a later prediction, with its
curve, takes over a second, or the first of the default study does.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from typing import Any

LIMIT_SECONDS = 1.0
ADAPTIVE = {"name": "rl", "habituation": 0.2}
CASES: dict[str, dict[str, Any]] = {
    "finite_degree (the default study)": {},
    "mean_field": {"level": "mean_field"},
    "degree_distribution (well_mixed)": {"topology": "well_mixed"},
    "degree_correlations (scale_free)": {"topology": "scale_free"},
    "scale_free, a million players": {"topology": "scale_free", "players": 10**6},
    "permanent defectors": {"defectors": 0.2},
    "mcc_extended": {"behavior": "mcc_extended"},
    "a run too short to settle": {"rounds": 200},
    "fixed": {"rule": "fixed"},
    "best_response": {"rule": "best_response"},
    "ewa": {"rule": "ewa"},
    "adaptive aspiration": {"rule": ADAPTIVE},
    "adaptive aspiration, scale_free, a million": {"rule": ADAPTIVE, "topology": "scale_free", "players": 10**6},
    "adaptive ewa, scale_free": {"rule": {"name": "ewa", "habituation": 0.2}, "topology": "scale_free"},
}


def measure(arguments: dict[str, Any]) -> list[float]:
    """Seconds for the first prediction with its curve, and for later ones without and with it."""
    import pandas  # noqa: F401

    began = time.perf_counter()
    from moodynet.theory import predict

    if predict(**arguments).curve is None:
        raise SystemExit(f"No prediction for {arguments}")
    first = time.perf_counter() - began

    alone, with_curve = [], []
    for aspiration in (0.45, 0.6, 0.8, 1.0, 1.25):
        began = time.perf_counter()
        prediction = predict(aspiration=aspiration, **arguments)
        alone.append(time.perf_counter() - began)
        _ = prediction.curve
        with_curve.append(time.perf_counter() - began)
    return [first, statistics.median(alone), statistics.median(with_curve)]


def main() -> int:
    print("| Case | First, with curve (s) | Later (s) | Later, with curve (s) |\n|---|---|---|---|")
    rows = []
    for title, arguments in CASES.items():
        command = [sys.executable, __file__, json.dumps(arguments)]
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        rows.append(json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout))
        print(f"| {title} | {rows[-1][0]:.2f} | {rows[-1][1]:.3f} | {rows[-1][2]:.3f} |", flush=True)
    return int(max(rows[0][0], *(row[2] for row in rows)) > LIMIT_SECONDS)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(measure(json.loads(sys.argv[1]))))
    else:
        sys.exit(main())
