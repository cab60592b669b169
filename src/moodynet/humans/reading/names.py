"""The names by which a column is recognized, without case or punctuation.

Each role has tiers of names. An earlier tier wins, and two columns in one tier are ambiguous.
"""

ZTREE_SESSION, ZTREE_TREATMENT = "z-Tree session", "z-Tree treatment"

# In an oTree export, id_in_group is a seat rather than a person, and participant.payoff is a total.
USUAL_NAMES: dict[str, tuple[str, ...]] = {
    "player": (
        "player playerid participantcode",
        "participant participantid subject subjectid user userid agent agentid node nodeid participantidinsession",
        "id pid",
    ),
    "round": ("round roundnumber subsessionroundnumber roundno roundnum period", "trial time t step"),
    "action": (
        "action playeraction",
        "choice decision move cooperate cooperated cooperates coop cooperation "
        "playerchoice playerdecision playermove playercooperate playercooperated",
    ),
    "session": ("session sessionid sessioncode", "ztreesession"),
    "group": ("group groupid groupidinsubsession",),
    "n_coop": (
        "ncoop playerncoop",
        "numcoop ncooperators numcooperators coopneighbors cooperatingneighbors ncoopneighbors neighborscooperating",
    ),
    "degree": ("degree playerdegree", "nneighbors numneighbors k"),
    "neighbors": ("neighbors neighborids playerneighbors",),
    "payoff": ("payoff playerpayoff", "payoffs profit earnings points score"),
    "source": ("source",),
    "partner_action": (),
    "supergame": (),
    "by": (),
    "cluster": (),
    "part": ("ztreetreatment",),
}


def _joined(firsts: str, seconds: str) -> str:
    """Every first word with every second one, in either order."""
    return " ".join(f"{first}{second} {second}{first}" for first in firsts.split() for second in seconds.split())


def _numbered(words: str) -> str:
    return f"{words} {_joined(words, 'id no nr num number')}"


_ACTS = "action choice decision move coop cooperate cooperated cooperation"
_OTHERS = "partner partners other others opponent opponents opp o"
_LAST = "last lag lagged prev previous"

CONTRIBUTIONS = "contribution contributions contrib cont playercontribution"
PAIRS = _numbered("pair dyad")
SUPERGAMES = _numbered("supergame")
LAGGED_PARTNER_ACTIONS = _joined(_LAST, f"other partner opponent {_joined(_OTHERS, _ACTS)}")

# Tried for a role that the usual names leave open. A prefix of oTree, such as `player.` or `subsession.`, may
# stand before these. For an optional role such a column is only a guess, which `guesses.py` holds against the data.
FURTHER_NAMES: dict[str, tuple[str, ...]] = {
    "player": (f"{_numbered('subject subj participant player person')} uuid workerid",),
    "round": (f"{_numbered('round period trial')} roundorder roundindex per",),
    "action": (_joined("own my self player subject", _ACTS), CONTRIBUTIONS),
    "session": (_numbered("session sess"),),
    "group": (_numbered("group grp"), PAIRS),
    "neighbors": (f"{_numbered('partner opponent')} otherid oppid partnercode", "other"),
    "partner_action": (_joined(_OTHERS, _ACTS), LAGGED_PARTNER_ACTIONS),
    "supergame": (SUPERGAMES, _numbered("match"), _numbered("game interaction")),
    "by": ("treatment treatmentname", "treat condition"),
}
