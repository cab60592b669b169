"""oTree's wide export, which has a row per person and columns such as `app.3.player.choice`, as one row per round."""

import re
from collections.abc import Iterable, Iterator, Sequence

from moodynet.errors import InputError
from moodynet.files.table import Row
from moodynet.files.text import excerpt
from moodynet.humans.reading.columns import Chosen, candidates, plain

_WIDE = re.compile(r"([^.]+)\.(\d+)\.((?:player|group|subsession)\..+)", re.IGNORECASE)
_NAMED_WITH_APP = re.compile(r"([^.]+)\.(?:\d+\.)?((?:player|group|subsession)\..+)", re.IGNORECASE)
_ROUND = "subsession.round_number"

# The position of each field's column, by round.
_Rounds = dict[str, dict[str, int]]


def is_wide(header: Sequence[str], chosen: Chosen) -> bool:
    """Whether the rounds stand side by side, in oTree's way, rather than in a column."""
    return any(map(_WIDE.fullmatch, header)) and not candidates("round", header, chosen)


def lengthen(
    header: Sequence[str], rows: Iterable[Row], chosen: Chosen, source: str, notes: list[str]
) -> tuple[list[str], Iterator[Row], Chosen]:
    """The header and rows of the app that holds the actions, as in that app's own export; and `chosen` to match."""
    apps: dict[str, _Rounds] = {}
    for at, name in enumerate(header):
        if parts := _WIDE.fullmatch(name):
            apps.setdefault(parts[1], {}).setdefault(parts[2], {})[parts[3]] = at
    named = {role: parts for role, name in chosen.items() if (parts := _NAMED_WITH_APP.fullmatch(name or ""))}
    chosen = {**chosen, **{role: parts[2] for role, parts in named.items()}}
    app = named["action"][1] if "action" in named else _find_app(apps, chosen, source)
    if app not in apps:
        raise InputError(f"{source} has no app {excerpt(app)}. Choose from: {', '.join(map(excerpt, apps))}.")
    notes.append(f"Read the app {excerpt(app)} from oTree's wide export.")

    personal = [at for at, name in enumerate(header) if not _WIDE.fullmatch(name)]
    fields = _fields(apps[app])

    def by_round() -> Iterator[Row]:
        for line, cells in rows:
            padded = cells + [""] * (len(header) - len(cells))
            about_her = [padded[at] for at in personal]
            for number, places in apps[app].items():
                played = [padded[places[field]] if field in places else "" for field in fields]
                # Sessions with fewer rounds, or without this app, leave its columns empty.
                if any(cell not in ("", "NA") for cell in played):
                    yield Row(line, [number, *played, *about_her])

    return [_ROUND, *fields, *(header[at] for at in personal)], by_round(), chosen


def _fields(rounds: _Rounds) -> list[str]:
    return list(dict.fromkeys(field for places in rounds.values() for field in places if plain(field) != plain(_ROUND)))


def _find_app(apps: dict[str, _Rounds], chosen: Chosen, source: str) -> str:
    repeated = [app for app, rounds in apps.items() if len(rounds) > 1] or list(apps)
    found = [app for app in repeated if candidates("action", _fields(apps[app]), chosen, further=True)] or repeated
    if len(found) > 1:
        raise InputError(
            f"{source} is oTree's wide export, and the decisions could be in the apps "
            f"{' or '.join(map(excerpt, found))}. Choose one with --action APP.player.FIELD."
        )
    return found[0]
