"""What the paper says of its three figures. Three numbers in a row are well_mixed, lattice and scale_free."""

from moodynet.paper.evidence import ADAPTIVE, HIGH, IMITATION, LOW, MIDWAY, SEVEN_RULES, TOPOLOGIES, Evidence
from moodynet.paper.facts import has_no_network_effect, has_stable_traits, matches_people
from moodynet.paper.scorecard import Claim, Finding, claim, listed

# Below this a population counts as fully defecting; from SUSTAINED up, cooperation has survived.
EXTINCT, SUSTAINED = 0.05, 0.1
FIXED = ("lattice", "scale_free")
DEATH_BIRTH = "Death–birth sustains cooperation on lattices and around hubs"


@claim(
    "Of the paper's seven basic rules, only reinforcement learning behaves as people do.",
    "rl at A = 1/2 meets all three facts, and no other rule does.",
)
def only_learning(evidence: Evidence) -> Finding:
    """Which of the seven rules meet all three facts."""
    passing = [rule for rule in SEVEN_RULES if matches_people([evidence.plain(rule, it) for it in TOPOLOGIES])]
    return f"All three facts: {', '.join(passing) or 'no rule'}", [passing == ["rl"]]


@claim(
    "With A = 1/2, learners cooperate about 30% of the time on any network.",
    "0.25 to 0.35 on each network, with no network effect.",
)
def thirty_percent(evidence: Evidence) -> Finding:
    """Learners' cooperation at the midway aspiration."""
    levels = evidence.levels("figure2", **MIDWAY)
    parts = [0.25 <= level <= 0.35 for level in levels]
    return listed(levels), [all(parts), has_no_network_effect(evidence.across("figure2", **MIDWAY))]


@claim(
    "Learners' traits settle on the same values on any network.",
    "Stable traits, whose means differ between networks by at most 0.02.",
)
def traits_settle(evidence: Evidence) -> Finding:
    """The spread of learners' traits, within and between networks."""
    jobs = evidence.across("figure2", **MIDWAY)
    means = {name: [job[f"{name}_mean"] for job in jobs] for name in "qpr"}
    measured = "; ".join(f"{name} {listed(values)}" for name, values in means.items())
    return measured, [has_stable_traits(jobs), all(max(values) - min(values) <= 0.02 for values in means.values())]


@claim("With A = 5/4, cooperation is near one half.", "0.45 to 0.55 on each network.")
def high_aspiration(evidence: Evidence) -> Finding:
    """Learners' cooperation at A = 5/4."""
    levels = evidence.levels("figure2", **HIGH)
    return listed(levels), [0.45 <= level <= 0.55 for level in levels]


@claim(
    "With A = −1/4, cooperation survives only where the network stays put.",
    "Under 0.05 on well_mixed, and at least 0.1 on the other two.",
)
def low_aspiration(evidence: Evidence) -> Finding:
    """Learners' cooperation at A = −1/4."""
    mixed, *fixed = levels = evidence.levels("figure2", **LOW)
    return listed(levels), [mixed < EXTINCT, *(level >= SUSTAINED for level in fixed)]


@claim(
    "With an adaptive aspiration, cooperation is about 20% on any network, and A stays between P and R.",
    "0.15 to 0.25 on each network; the mean aspiration between 0 and 1.",
)
def adaptive_aspiration(evidence: Evidence) -> Finding:
    """Cooperation and the mean aspiration, when it adapts."""
    levels = evidence.levels("figure2", **ADAPTIVE)
    aspirations = [job["aspiration_mean"] for job in evidence.across("figure2", **ADAPTIVE)]
    parts = [*(0.15 <= level <= 0.25 for level in levels), all(0 < value < 1 for value in aspirations)]
    return f"{listed(levels)}; A {listed(aspirations)}", parts


@claim("Best response ends in full defection.", "Under 0.05 on each network.")
def best_response(evidence: Evidence) -> Finding:
    """Cooperation under best response."""
    levels = evidence.levels("figure1", rule="best_response")
    return listed(levels), [level < EXTINCT for level in levels]


@claim("Imitating by payoff ends in defection in a well-mixed population.", "Under 0.05 for each of the four rules.")
def imitation_defects(evidence: Evidence) -> Finding:
    """Cooperation of well-mixed imitators."""
    levels = {rule: evidence.plain(rule, "well_mixed")["cooperation"] for rule in IMITATION if rule != "voter"}
    return ", ".join(f"{rule} {level:.3f}" for rule, level in levels.items()), [it < EXTINCT for it in levels.values()]


@claim(
    "Imitation leaves few profiles, mostly one; learning leaves about as many as there are players.",
    "At most 2 on average for each imitation rule and network; at least 0.9 per player under rl.",
)
def profiles(evidence: Evidence) -> Finding:
    """How many different sets of traits are left at the end."""
    counts = {(rule, it): evidence.plain(rule, it)["profiles"] for rule in IMITATION for it in TOPOLOGIES}
    learned = min(job["profiles"] / job["players"] for job in evidence.across("figure2", **MIDWAY))
    many = [f"{rule} on {it} {count:.1f}" for (rule, it), count in counts.items() if count > 2]
    measured = f"Above 2: {', '.join(many) or 'none'}. rl: {learned:.2f} per player"
    return measured, [*(count <= 2 for count in counts.values()), learned >= 0.9]


@claim("The voter model keeps the initial level of cooperation.", "Within 0.05 plus three standard errors of 1/2.")
def voter(evidence: Evidence) -> Finding:
    """Cooperation under the voter model."""
    parts = [stays_at_half(job) for job in evidence.across("figure1", rule="voter")]
    return listed(evidence.levels("figure1", rule="voter")), parts


def stays_at_half(job: dict[str, float]) -> bool:
    """Whether a job's cooperation is within 0.05, plus three standard errors, of 1/2."""
    return abs(job["cooperation"] - 0.5) <= 0.05 + 3 * (job["cooperation_sem"] or 0)


def _sustains(rule: str, statement: str, *topologies: str, experiment: str = "figure1") -> Claim:
    def measure(evidence: Evidence) -> Finding:
        levels = {topology: evidence.level(experiment, rule=rule, topology=topology) for topology in topologies}
        return ", ".join(f"{it} {level:.3f}" for it, level in levels.items()), [
            it >= SUSTAINED for it in levels.values()
        ]

    return Claim(statement, f"At least 0.1 on {' and on '.join(topologies)}.", measure)


@claim("The Fermi rule's mistakes destroy cooperation around hubs.", "Under 0.05 on scale_free.")
def fermi_hubs(evidence: Evidence) -> Finding:
    """Cooperation under the Fermi rule on the scale-free network."""
    level = evidence.plain("fermi", "scale_free")["cooperation"]
    return listed([level]), [level < EXTINCT]


@claim(
    "EWA lies midway between reinforcement learning and best response.",
    "For each aspiration, on every network, in the middle third between the two.",
)
def ewa_midway(evidence: Evidence) -> Finding:
    """Where EWA lies between its two parts."""
    floors = evidence.levels("figure1", rule="best_response")
    words, parts = [], []
    for name, learner in (("A = 1/2", MIDWAY), ("A = 5/4", HIGH), ("adaptive", ADAPTIVE)):
        mixed, learned = evidence.levels("figure3", **learner), evidence.levels("figure2", **learner)
        words.append(f"{name}: {listed(mixed)}")
        triples = zip(floors, mixed, learned, strict=True)
        parts.append(all((2 * low + high) / 3 <= level <= (low + 2 * high) / 3 for low, level, high in triples))
    return "; ".join(words), parts


CLAIMS = (
    only_learning,
    thirty_percent,
    traits_settle,
    high_aspiration,
    low_aspiration,
    adaptive_aspiration,
    best_response,
    imitation_defects,
    profiles,
    voter,
    _sustains("proportional", "Proportional imitation sustains cooperation around hubs.", "scale_free"),
    fermi_hubs,
    _sustains("death_birth", f"{DEATH_BIRTH}, with its chances made to add up to 1.", *FIXED),
    _sustains(
        "death_birth",
        f"{DEATH_BIRTH}, as printed: which depends on the order of neighbors.",
        *FIXED,
        experiment="as_printed",
    ),
    _sustains("imitate_best", "Imitating the best does so too.", *FIXED),
    ewa_midway,
)
