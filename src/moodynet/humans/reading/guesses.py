"""Holding guessed columns against the data. A name such as `match` or `pair` is believed only where the rows agree."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moodynet.humans.reading import names
from moodynet.humans.reading.columns import SECOND_PLAYER, ambiguous, is_among
from moodynet.humans.reading.neighbors import listed_ids
from moodynet.humans.reading.roster import combine, determines, read_rounds, repeats
from moodynet.humans.reading.tables import Cells
from moodynet.humans.reading.values import MISSING, id_text, read_ids

MOST_TREATMENTS = 50


def settle_guesses(cells: Cells, *, has_network: bool) -> None:
    """Drop each guessed column that the data do not bear out."""
    for role in sorted(cells.guessed):
        absent = MISSING - {"none"} if role == "by" else MISSING  # A control treatment may be called "none".
        gaps = [text.casefold() in absent for text in cells.columns[role].texts]
        # Without the supergame, rounds that start again would be refused for the wrong reason.
        may_have_gaps = role in ("neighbors", "partner_action") or (role == "supergame" and _rounds_repeat(cells))
        if all(gaps) or (any(gaps) and not may_have_gaps):
            name = cells.name(role)
            cells.drop(role)
            if not all(gaps):
                cells.notes.append(f"The column {name} has empty cells, so it is not used.")
    if "by" in cells.guessed and len(cells.columns["by"].texts) > MOST_TREATMENTS:
        cells.drop("by")
    if "neighbors" in cells.guessed and _holds_actions(cells):
        column = cells.drop("neighbors")
        if "partner_action" not in cells.columns:
            cells.columns["partner_action"] = column
            cells.guessed.add("partner_action")
    if SECOND_PLAYER in cells.columns:
        _choose_player_column(cells, has_network)
    if "session" in cells.guessed and _people_return(cells):
        cells.drop("session")
    if "group" in cells.guessed and is_among(cells.columns["group"].name, names.PAIRS) and not _holds_pairs(cells):
        cells.drop("group")
    if "supergame" in cells.guessed and not _holds_supergames(cells):
        cells.drop("supergame")
    for role in sorted(cells.guessed & {"session", "group"}):
        cells.notes.append(f"The column {cells.name(role)} is taken as the {role}. If it is not, add --{role} none.")


def _numbers(cells: Cells, *roles: str) -> NDArray[np.intp]:
    return combine(*(read_ids(cells, role)[0] for role in roles))


def _rounds_repeat(cells: Cells) -> bool:
    """Whether a player has two rows for one round, even within her session and group."""
    roles = [role for role in ("session", "part", "group", "player") if role in cells.columns]
    return repeats(read_rounds(cells), *(cells.columns[role].codes for role in roles))


def _holds_actions(cells: Cells) -> bool:
    """A column named `opponent` may say what she did, rather than who she was."""
    partners, actions = ({id_text(t).casefold() for t in cells.columns[role].texts} for role in ("neighbors", "action"))
    return partners - MISSING <= actions and len(partners - MISSING) < len(cells.columns["player"].texts)


def _choose_player_column(cells: Cells, has_network: bool) -> None:
    """Of two columns that tell the same people apart, keep the one whose ids the neighbors are listed by."""
    roles = ["player", SECOND_PLAYER]
    error = ambiguous(cells.source, [cells.columns[role].name for role in roles], "player")
    if has_network or not all(text for role in roles for text in cells.columns[role].texts):
        raise error
    first, second = (_numbers(cells, "session", role) for role in roles)
    if not (determines(first, second) and determines(second, first)):
        raise error
    if "neighbors" in cells.columns:
        listed = listed_ids(cells.columns["neighbors"].texts)
        matching = [role for role in roles if listed <= set(read_ids(cells, role)[1])]
        ids, other_ids = (np.array(texts)[at] for at, texts in (read_ids(cells, role) for role in roles))
        if len(matching) == 2 and (ids != other_ids).any():
            raise error
        roles = matching or roles
    cells.columns["player"] = cells.columns[roles[0]]
    cells.drop(SECOND_PLAYER)


def _people_return(cells: Cells) -> bool:
    """Whether ids carry on from one session into another, with rounds that do not start again."""
    player = _numbers(cells, "player")
    return not determines(player, _numbers(cells, "session")) and not repeats(player, read_rounds(cells))


def _holds_pairs(cells: Cells) -> bool:
    sizes = np.bincount(combine(_numbers(cells, "session", "part", "supergame", "group"), read_rounds(cells)))
    return bool(sizes.max() == 2 and np.median(sizes) == 2)


def _holds_supergames(cells: Cells) -> bool:
    """Rounds start again with each supergame; or they run on, and partners change just where the column does."""
    column, name = cells.columns["supergame"], cells.name("supergame")
    rounds, supergame = read_rounds(cells), _numbers(cells, "supergame")
    person, seat = _numbers(cells, "session", "part", "player"), _numbers(cells, "session", "part", "group", "player")
    plainly_named = is_among(column.name, names.SUPERGAMES)
    if not plainly_named and not any(character.isdecimal() for text in column.texts for character in text):
        return False
    if _rounds_repeat(cells):
        return True
    if repeats(person, rounds):
        if repeats(person, supergame, rounds):
            person = seat
        # Where every group holds the same few ids, they are seats, and the column may only number the groups.
        elif plainly_named or not _ids_are_seats(cells):
            cells.notes.append(
                f"The column {name} is taken to number supergames, in which an id stays one person. "
                "If each group has people of its own, add --supergame none."
            )
            return True
        else:
            return False

    order = np.lexsort((rounds, person))
    same_person = np.diff(person[order]) == 0
    starts = (np.diff(supergame[order]) != 0)[same_person]
    if not starts.any():
        return False
    company = next((role for role in ("neighbors", "group") if role in cells.columns), None)
    rematched = (np.diff(cells.columns[company].codes[order]) != 0)[same_person] if company else starts & False
    if not starts.all() and (plainly_named or (rematched.any() and not rematched[~starts].any())):
        cells.notes.append(
            f"The column {name} is taken to number supergames, so no response reaches from one into the next. "
            "If it means something else, add --supergame none."
        )
        return True
    cells.notes.append(f"The column {name} is not used. If it numbers supergames, name it with --supergame.")
    return False


def _ids_are_seats(cells: Cells) -> bool:
    """Whether no session has more ids than its largest group."""
    ids = pd.Series(_numbers(cells, "player"))
    in_session, in_group = (ids.groupby(_numbers(cells, "session", *group)).nunique() for group in ((), ("group",)))
    return bool(in_session.max() == in_group.max())
