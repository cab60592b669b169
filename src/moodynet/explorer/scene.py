"""One realization as the page shows it: where its players stand, each frame, and its prediction."""

import base64
import functools
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moodynet import engine
from moodynet.engine.players import ORDINARY
from moodynet.model import Complete, Study, Torus, WellMixed
from moodynet.model.topologies import Ring, Supplied
from moodynet.networks import Network, build_network, positions
from moodynet.networks.overview import components

BINS = 50
# A frame is sent after this long, however few of the rounds that were asked for have been played.
SECONDS_PER_FRAME = 0.015
# Springs take time with the square of the players. A user's own network is worth the wait, and is laid out once.
MOST_ON_SPRINGS, MOST_OWN_ON_SPRINGS = 400, 1500
MOST_EDGES = 4000
CURVE_POINTS = 300


class Scene:
    """The study's first realization, after its first round. `layout` says how to draw it."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._run = engine.start(study)
        self._run.advance(1)
        self._rounds_sent = 0
        self.layout = _layout(study, self._run.look()["degree"])

    def advance(self, rounds: int) -> None:
        """Play up to so many rounds, but no longer than a frame should take."""
        run, deadline, batch = self._run, time.perf_counter() + SECONDS_PER_FRAME, 1
        while rounds > 0 and not run.is_over and time.perf_counter() < deadline:
            rounds -= run.advance(min(batch, rounds))
            batch *= 2

    def frame(self, color: str) -> dict[str, Any]:
        """The players colored by this column, or else by action; the histograms; and the curve since the last frame."""
        outcome = self._run.outcome()
        final, levels = outcome.final, outcome.cooperators[self._rounds_sent :] / len(outcome.final["action"])
        self._rounds_sent = self._run.rounds_played
        columns = [name for name in final if name not in ("degree", "role")]
        color = color if color in columns else "action"
        shades, scale = _shades(final[color], is_chance=color in ("action", *self.study.behavior.traits))
        learners = final["role"] == ORDINARY
        return {
            "round": self._run.rounds_played,
            "is_over": self._run.is_over,
            "levels": levels.tolist(),
            "columns": columns,
            "color": color,
            "scale": scale,
            "shades": base64.b64encode(shades.tobytes()).decode(),
            "histograms": {name: _density(final[name][learners]) for name in self.study.behavior.traits},
        }


def expectation(study: Study) -> dict[str, Any]:
    """The theory's curve and its densities for the last round, or only the note on why there are none."""
    from moodynet import theory
    from moodynet.reports.expectation import some_rows

    try:
        prediction = theory.predict_study(study)
        curve, densities = prediction.curve, {name: prediction.density(name) for name in study.behavior.traits}
    except Exception as error:
        return {"note": theory.failure(error)["theory_note"], "curve": None, "densities": {}}
    if curve is not None:
        curve = some_rows(curve, CURVE_POINTS)
    return {
        "note": prediction.summary["theory_note"],
        "curve": None if curve is None else curve[["round", "cooperation"]].to_numpy().tolist(),
        "densities": {name: np.nan_to_num(it.to_numpy()).tolist() for name, it in densities.items() if it is not None},
    }


def _shades(values: NDArray[Any], *, is_chance: bool) -> tuple[NDArray[np.uint8], tuple[float, float]]:
    """From 1 to 255 between the ends of the scale, and 0 where a player has no value."""
    known = values[~np.isnan(values)]
    low, high = (0.0, 1.0) if is_chance or not len(known) else (float(known.min()), float(known.max()))
    shades = 1 + np.round(254 * ((values - low) / (high - low or 1)))
    return np.nan_to_num(shades).astype(np.uint8), (low, high)


def _density(values: NDArray[np.float32]) -> list[float]:
    counts = np.bincount(np.minimum(values * BINS, BINS - 1).astype(int), minlength=BINS)
    return (counts * BINS / max(1, len(values))).round(3).tolist()


def _layout(study: Study, degrees: NDArray[np.int32]) -> dict[str, Any]:
    topology, players = study.topology, len(degrees)
    if isinstance(topology, Torus):
        return {"side": topology.side_for(study.players), "caption": "A grid whose opposite edges meet."}
    if isinstance(topology, Complete | WellMixed):
        caption = "All are neighbors." if isinstance(topology, Complete) else "Neighbors are drawn afresh every round."
        return _points(positions.by_degree(np.zeros(players, int)), None, caption)
    if isinstance(topology, Ring):
        is_few = players <= 144
        network = build_network(study) if is_few else None
        return _points(
            positions.along_spiral(players), network, "A ring." if is_few else "A ring, wound into a spiral."
        )
    if players > (MOST_OWN_ON_SPRINGS if isinstance(topology, Supplied) else MOST_ON_SPRINGS):
        return _points(positions.by_degree(degrees), None, "Hubs are in the middle. Ties are not drawn.")
    network = build_network(study)
    return _points(
        _on_springs(players, network.edges.astype(np.int32).tobytes()),
        network,
        "Neighbors are drawn close, and hubs large.",
    )


@functools.lru_cache(maxsize=4)
def _on_springs(players: int, edges: bytes) -> NDArray[np.float64]:
    network = Network(players, np.frombuffer(edges, np.int32).reshape(-1, 2))
    return positions.by_component(network, components(network))


def _points(places: NDArray[np.float64], network: Network | None, caption: str) -> dict[str, Any]:
    """Scaled into the unit square."""
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    places = 0.5 + (places - middle) / (np.ptp(places, axis=0).max() or 1)
    layout = {"points": places.round(4).tolist(), "edges": [], "caption": caption}
    if network and len(network.edges) <= MOST_EDGES:
        sizes = np.sqrt((network.degrees() + 1) / (network.degrees() + 1).mean()).clip(0.6, 2.5)
        layout |= {"edges": network.edges.tolist(), "sizes": sizes.round(2).tolist()}
    return layout
