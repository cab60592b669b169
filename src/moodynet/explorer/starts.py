"""Named settings to begin from. `speed` is in rounds a second."""

from typing import Any

_SQUARE = "topology=torus topology.neighborhood=von_neumann players=10000"


def _start(name: str, speed: int, words: str) -> dict[str, Any]:
    return {"name": name, "speed": speed, "texts": dict(word.split("=") for word in words.split())}


STARTS = (
    _start("The paper's learners", 60, ""),
    _start(
        "Nowak and May's patterns",
        10,
        "rule=imitate_best behavior=pure game=weak game.T=1.62 topology=torus players=10000 initial_cooperation=0.9",
    ),
    _start("Public goods: learners", 60, f"game=public_goods aspiration=midway {_SQUARE}"),
    _start(
        "Public goods: imitators",
        30,
        f"rule=fermi rule.beta=2 behavior=pure game=public_goods game.multiplier=4.2 {_SQUARE}",
    ),
    _start(
        "Hubs that shelter cooperators",
        60,
        "rule=proportional behavior=pure game=weak game.T=1.3 topology=scale_free topology.attachments=2 players=200",
    ),
    _start(
        "A snowdrift, one player at a time",
        10,
        "rule=proportional behavior=pure game=snowdrift topology=complete schedule=sequential initial_cooperation=0.05",
    ),
)
