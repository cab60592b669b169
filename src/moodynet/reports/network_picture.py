"""Pictures of a network: its shape, and who cooperates where."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from moodynet.errors import InputError
from moodynet.model import Complete, Torus
from moodynet.model.job import refuse_under_fixation
from moodynet.model.topologies import Ring
from moodynet.networks import Network, build_network
from moodynet.networks.convert import counted
from moodynet.networks.overview import components
from moodynet.networks.positions import along_spiral, by_component, by_springs
from moodynet.reports.style import COOPERATOR, DEFECTOR, PALETTE, house_style, literal, shortened
from moodynet.result import Result

MOST_FRAMES = 100
MOST_NAMED = 40
MOST_EDGES_DRAWN = 50_000


@house_style()
def snapshot(result: Result, *, realization: int = 0) -> Figure:
    """The actions of the last round, on that realization's graph."""
    refuse_under_fixation(result.study, "A snapshot")
    if not 0 <= realization < result.study.realizations:
        raise InputError(f"realization={realization} does not exist. Give 0 to {result.study.realizations - 1}.")
    action = result.traits.loc[result.traits["realization"] == realization, "action"].to_numpy()
    figure = Figure(figsize=(7, 7.4), layout="constrained")
    axes = figure.subplots()
    if isinstance(result.study.topology, Torus):
        grid = action.reshape(math.isqrt(len(action)), -1)
        axes.imshow(grid, cmap=ListedColormap([DEFECTOR, COOPERATOR]), vmin=0, vmax=1, interpolation="nearest")
    else:
        network = result.network or build_network(result.study, realization)
        on_ring = isinstance(result.study.topology, Ring | Complete)
        positions = along_spiral(network.players) if on_ring else by_springs(network)
        _draw_graph(axes, network, positions, np.where(action > 0, COOPERATOR, DEFECTOR))
    axes.set_axis_off()
    axes.set_title(f"Round {result.study.rounds:,}: {action.mean():.0%} cooperate")
    handles = [Patch(color=COOPERATOR, label="cooperates"), Patch(color=DEFECTOR, label="defects")]
    figure.legend(handles=handles, loc="outside lower center", ncols=2)
    return figure


@house_style()
def save_snapshot(result: Result, path: Path) -> None:
    """Write `snapshot` of the first realization as a PNG file."""
    snapshot(result).savefig(path, format="png")


@house_style()
def save_network_picture(network: Network, title: str, path: Path, file_format: str) -> None:
    """Draw the network by itself, with the players outside its largest component in another color."""
    figure = Figure(figsize=(7, 7.4), layout="constrained")
    axes = figure.subplots()
    labels = components(network)
    is_inside = labels == np.bincount(labels).argmax()
    _draw_graph(axes, network, by_component(network, labels), np.where(is_inside, PALETTE[2], PALETTE[4]))
    axes.set_axis_off()
    axes.set_title(
        f"{literal(shortened(title, 40))}: {network.players:,} players, {counted(len(network.edges), 'edge')}"
    )
    if not is_inside.all():
        handles = [Patch(color=PALETTE[2], label="largest component"), Patch(color=PALETTE[4], label="cut off from it")]
        figure.legend(handles=handles, loc="outside lower center", ncols=2)
    figure.savefig(path, format=file_format)


def animate(result: Result, path: str | Path) -> None:
    """A GIF of the first realization on the torus: every round at first, then ever longer steps."""
    from moodynet.engine.replay import actions_in

    study = result.study
    refuse_under_fixation(study, "An animation")
    if not isinstance(study.topology, Torus):
        raise InputError("An animation needs a grid. Use topology='torus'.")
    rounds = np.arange(1, study.rounds + 1)
    if study.rounds > MOST_FRAMES:
        steps = np.geomspace(1, study.rounds, MOST_FRAMES).round().astype(int)
        rounds = np.maximum(steps, rounds[:MOST_FRAMES])
    actions = actions_in(study, rounds.tolist())
    if not np.array_equal(actions[study.rounds], result.traits["action"][: len(actions[study.rounds])]):
        raise InputError(
            "Played again, the run ends differently: its rule has changed, or draws numbers that are not from now.rng. "
            "Mend the rule, and simulate again."
        )
    frames = [_frame(action, number) for number, action in actions.items()]
    durations = [120] * (len(frames) - 1) + [1500]
    frames[0].save(path, format="gif", save_all=True, append_images=frames[1:], duration=durations, loop=0)


def _frame(action: NDArray[np.uint8], round_number: int) -> Image.Image:
    side = math.isqrt(len(action))
    pixels, caption = min(1000, side * -(-480 // side)), 28
    frame = Image.new("P", (pixels, pixels + caption), 2)
    frame.putpalette(
        [round(255 * part) for color in (DEFECTOR, COOPERATOR, "white", "black") for part in to_rgb(color)]
    )
    grid = Image.frombytes("P", (side, side), action.tobytes())
    frame.paste(grid.resize((pixels, pixels), Image.Resampling.NEAREST), (0, caption))
    text = f"Round {round_number:,}: {action.mean():.0%} cooperate (blue)"
    ImageDraw.Draw(frame).text((6, 5), text, fill=3, font=ImageFont.load_default(16))
    return frame


def _draw_graph(axes: Any, network: Network, positions: NDArray[np.float64], colors: NDArray[np.str_]) -> None:
    edges = network.edges[:: 1 + len(network.edges) // MOST_EDGES_DRAWN]
    faintness = min(0.5, 8 / math.sqrt(len(edges) + 1))
    axes.add_collection(LineCollection(list(positions[edges]), colors="gray", linewidths=0.5, alpha=faintness))
    degrees = network.degrees() + 1
    sizes = min(160, 25_000 / network.players) * np.sqrt(degrees / degrees.mean())
    axes.scatter(*positions.T, s=sizes, c=colors, edgecolors="white", linewidths=0.3, zorder=2)
    if network.names and network.players <= MOST_NAMED:
        for name, position in zip(network.names, positions, strict=True):
            label = literal(shortened(str(name), 24))
            axes.annotate(label, position, xytext=(0, 8), textcoords="offset points", ha="center", fontsize=8)
    axes.set_aspect("equal", adjustable="datalim")
