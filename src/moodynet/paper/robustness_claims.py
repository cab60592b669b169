"""What the paper says does not matter. "Alike" is within 0.05 plus three combined standard errors."""

from moodynet.paper.evidence import ADAPTIVE, LOW, MIDWAY, SEVEN_RULES, TOPOLOGIES, Evidence, Summary
from moodynet.paper.facts import alike, matches_people
from moodynet.paper.main_claims import SUSTAINED, stays_at_half
from moodynet.paper.scorecard import Finding, claim, listed


def _unchanged(pairs: dict[str, tuple[Summary, Summary]]) -> Finding:
    """Whether each variant, second in its pair, is alike the paper's own setting."""
    changed = [
        f"{name} {old['cooperation']:.3f} → {new['cooperation']:.3f}"
        for name, (old, new) in pairs.items()
        if not alike(old, new)
    ]
    gap = max(abs(old["cooperation"] - new["cooperation"]) for old, new in pairs.values())
    measured = f"Changed: {'; '.join(changed)}" if changed else f"The largest change is {gap:.3f}"
    return measured, [alike(*pair) for pair in pairs.values()]


def _trait_gap(first: Summary, second: Summary, names: str) -> float:
    return max(abs(first[f"{name}_mean"] - second[f"{name}_mean"]) for name in names)


@claim("The learning rate sets only the speed.", "On lattice, λ = 0.01, 0.5 and 0.9 are within 0.02 of λ = 0.1.")
def learning_rate(evidence: Evidence) -> Finding:
    """Cooperation at other learning rates."""
    levels = {rate: evidence.level("learning_rate", learning_rate=rate) for rate in (0.01, 0.1, 0.5, 0.9)}
    measured = ", ".join(f"λ = {rate}: {level:.3f}" for rate, level in levels.items())
    return measured, [abs(level - levels[0.1]) <= 0.02 for rate, level in levels.items() if rate != 0.1]


@claim(
    "The time between updates sets only the speed.", "On lattice, τ = 5 is alike τ = 1 for rl, fermi and imitate_best."
)
def update_every(evidence: Evidence) -> Finding:
    """Cooperation with an update every fifth round."""

    def job(rule: str, every: int) -> Summary:
        return evidence.one("update_every", rule=rule, update_every=every)

    return _unchanged({rule: (job(rule, 1), job(rule, 5)) for rule in ("rl", "fermi", "imitate_best")})


@claim(
    "Shares of 0.2 and 0.4 of permanent defectors lower cooperation to 25% and 20%.",
    "On lattice, within 0.025 of each.",
)
def defectors(evidence: Evidence) -> Finding:
    """Cooperation among permanent defectors."""
    levels = {target: evidence.level("defectors", defectors=share) for share, target in ((0.2, 0.25), (0.4, 0.2))}
    return listed(levels.values()), [abs(level - target) <= 0.025 for target, level in levels.items()]


@claim(
    "Permanent defectors leave the learners' traits as they were.", "At each share, no trait's mean moves by over 0.02."
)
def defectors_and_traits(evidence: Evidence) -> Finding:
    """How far permanent defectors move the learners' traits."""
    without, *jobs = (evidence.one("defectors", defectors=share) for share in (0, 0.2, 0.4))
    gaps = [_trait_gap(without, job, "qpr") for job in jobs]
    return f"Largest moves: {listed(gaps)}", [gap <= 0.02 for gap in gaps]


@claim("Mutations change little.", "With rate 0.01 and sigma 0.05, each of the seven rules is alike on each network.")
def mutations(evidence: Evidence) -> Finding:
    """Each rule's cooperation with and without mutations."""
    return _unchanged(
        {
            f"{rule} on {topology}": (
                evidence.plain(rule, topology),
                evidence.one("mutations", rule=rule, topology=topology),
            )
            for rule in SEVEN_RULES
            for topology in TOPOLOGIES
        }
    )


@claim("With mutations too, only reinforcement learning behaves as people do.", "rl alone meets all three facts.")
def only_learning_with_mutations(evidence: Evidence) -> Finding:
    """Which rules meet all three facts under mutations."""
    passing = [rule for rule in SEVEN_RULES if matches_people(evidence.across("mutations", rule=rule))]
    return f"All three facts: {', '.join(passing) or 'no rule'}", [passing == ["rl"]]


@claim(
    "A slope after defecting changes little.", "On lattice, mcc_extended is alike mcc under each of the seven rules."
)
def extended(evidence: Evidence) -> Finding:
    """Each rule's cooperation with and without the slope s."""
    return _unchanged(
        {it: (evidence.plain(it, "lattice"), evidence.one("mcc_extended", rule=it)) for it in SEVEN_RULES}
    )


@claim(
    "Learners forget their initial traits, and holding one trait leaves the others as they were.",
    "On lattice, from q, p, r = 0.9, 0.8, 0.1, the free traits' means end within 0.02 of the usual; also with p held.",
)
def initial_traits(evidence: Evidence) -> Finding:
    """Where the traits end from another start, and with p held."""
    usual = evidence.plain("rl", "lattice")
    free, held = (
        _trait_gap(usual, evidence.one("initial_traits", fixed=it), names)
        for it, names in (("[]", "qpr"), ("[p]", "qr"))
    )
    return f"Largest moves: {free:.3f} all free, {held:.3f} with p held", [free <= 0.02, held <= 0.02]


@claim(
    "The initial constraint p + r ≤ 1 does not matter.", "Without it, rl is alike on each network, at A = 1/2 and −1/4."
)
def constraint(evidence: Evidence) -> Finding:
    """Cooperation with and without the initial constraint."""

    def pair(topology: str, learner: dict[str, float]) -> tuple[Summary, Summary]:
        usual, free = (evidence.one(it, topology=topology, **learner) for it in ("figure2", "unconstrained"))
        return usual, free

    return _unchanged(
        {f"A = {it['aspiration']} on {name}": pair(name, it) for it in (MIDWAY, LOW) for name in TOPOLOGIES}
    )


@claim(
    "At low β the Fermi rule keeps the initial level of cooperation.",
    "Within 0.05 plus three standard errors of 1/2 on each network, at β = 0.00001 and at β = 0.01.",
)
def low_beta(evidence: Evidence) -> Finding:
    """Cooperation under weak selection."""
    betas = (0.00001, 0.01)
    measured = "; ".join(f"β = {beta:g}: {listed(evidence.levels('low_beta', beta=beta))}" for beta in betas)
    return measured, [all(map(stays_at_half, evidence.across("low_beta", beta=beta))) for beta in betas]


@claim(
    "The results hold under both readings of the scale-free degree.",
    "5 attachments are alike 10 under each of the seven rules.",
)
def scale_free_degree(evidence: Evidence) -> Finding:
    """Each rule's cooperation at mean degrees of 10 and 20."""
    pairs = {it: (evidence.plain(it, "scale_free"), evidence.one("scale_free_degree", rule=it)) for it in SEVEN_RULES}
    return _unchanged(pairs)


@claim("An adaptive aspiration gives about 20% under both readings.", "0.15 to 0.25 with 5 attachments, and with 10.")
def scale_free_adaptive(evidence: Evidence) -> Finding:
    """Cooperation of adaptive learners at both mean degrees."""
    levels = [evidence.level("scale_free_adaptive", attachments=count, **ADAPTIVE) for count in (5, 10)]
    return listed(levels), [0.15 <= level <= 0.25 for level in levels]


@claim(
    "Proportional imitation sustains cooperation around hubs, whichever way the paper is read.",
    "At least 0.1 with 5 and 10 attachments, each with and without the initial constraint.",
)
def hubs(evidence: Evidence) -> Finding:
    """Cooperation under proportional imitation, for each reading of the paper."""
    levels = {
        f"{count}, {'with' if constrained else 'without'}": evidence.level(
            "hubs", attachments=count, constrained=constrained
        )
        for count in (5, 10)
        for constrained in (True, False)
    }
    return "; ".join(f"{name}: {level:.3f}" for name, level in levels.items()), [
        it >= SUSTAINED for it in levels.values()
    ]


@claim(
    "Beyond the paper: with one player updating at a time, still only reinforcement learning behaves as people do.",
    "rl alone meets all three facts. The complete graph stands in for well_mixed, which has no sequential form.",
)
def sequential(evidence: Evidence) -> Finding:
    """Which rules meet all three facts under the sequential schedule."""
    jobs = {
        rule: [evidence.one("sequential", rule=rule, topology=it) for it in ("complete", "lattice", "scale_free")]
        for rule in SEVEN_RULES
    }
    passing = [rule for rule in SEVEN_RULES if matches_people(jobs[rule])]
    levels = listed(job["cooperation"] for job in jobs["rl"])
    return f"All three facts: {', '.join(passing) or 'no rule'}. rl: {levels}", [passing == ["rl"]]


CLAIMS = (
    *(learning_rate, update_every, defectors, defectors_and_traits, mutations, only_learning_with_mutations, extended),
    *(initial_traits, constraint, low_beta, scale_free_degree, scale_free_adaptive, hubs, sequential),
)
