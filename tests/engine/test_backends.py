"""The door to the engine: a run can be advanced, looked at and ended, and a back end refuses what it cannot do."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pytest
from documents import code_blocks
from hypothesis import given
from hypothesis import strategies as st

from moodynet import InputError, engine, predict, simulate
from moodynet.engine import backend, choice
from moodynet.model import MCC, RL, Behavior, Fermi, Game, Lattice, Rule, Study, Topology

SMALL = {"players": 40, "rounds": 30, "realizations": 2}


@given(st.lists(st.integers(0, 12)), st.sampled_from(["rl", "death_birth"]), st.sampled_from(["torus", "well_mixed"]))
def test_a_run_makes_the_same_moves_in_any_steps(steps, rule, topology):
    study = Study(rule=rule, topology=topology, mutation={"rate": 0.1}, **SMALL)
    whole, run = engine.run(study, decisions=2), engine.start(study, 1)
    for rounds in steps:
        left = 30 - run.rounds_played
        assert run.advance(rounds) == min(rounds, left)
        seen = run.look()
        if run.rounds_played:
            assert np.array_equal(
                seen["action"], whole.decisions.query(f"group == 1 and round == {run.rounds_played}")["action"]
            )
        seen["q"][:] = seen["action"][:] = 0  # a copy, so this changes nothing
    run.advance()
    assert run.is_over and run.advance() == 0
    assert np.array_equal(run.outcome().final["q"], whole.traits.query("realization == 1")["q"])
    assert run.outcome().measures.items() <= whole.realizations.iloc[1].to_dict().items()


@pytest.mark.parametrize(("rounds", "measured"), [(5, [5]), (27, [27]), (29, [28, 29])])
def test_a_run_that_is_ended_tells_of_the_rounds_that_it_played(rounds, measured):
    study = Study(**SMALL)
    run, decisions = engine.start(study), engine.run(study, decisions=1).decisions
    with pytest.raises(InputError, match="no round yet"):
        run.outcome()
    run.advance(rounds)
    run.end()
    assert run.is_over and run.advance(1) == 0
    assert run.outcome().cooperators.tolist() == decisions.groupby("round")["action"].sum()[:rounds].tolist()
    assert run.outcome().measures["payoff"] == pytest.approx(decisions.query(f"round in {measured}")["payoff"].mean())


def test_the_example_in_the_docs(capsys):
    exec(code_blocks("docs/development.md", "python")[0], {})
    assert capsys.readouterr().out.splitlines()[3].startswith("200 0.")


@dataclass(frozen=True, kw_only=True)
class Mine(Rule):
    name: ClassVar[str] = "mine"


class Countdown(backend.Run, backend.Stage):
    """Each round, one more of four players gives up cooperating, until one is left."""

    def start(self, realization, *, record=False):
        return Countdown(self.study)

    def look(self):
        return {"role": np.zeros(4, np.uint8), "action": np.arange(4) >= self.rounds_played}

    def _batch_size(self):
        return 2

    def _play(self, rounds):
        if self.rounds_played + rounds >= 3:
            self.end()
        return min(rounds, 3 - self.rounds_played)

    def _outcome(self):
        measures = dict.fromkeys(("payoff", "profiles", "edges"), 1)
        return backend.Outcome(3 - np.arange(self.rounds_played), measures, self.look(), None)


class Second(backend.Backend):
    def refusal(self, study):
        return None if isinstance(study.rule, Mine) and study.players == 4 else "The second takes four players."

    def working_bytes(self, study, players, edges):
        return study.aspiration

    def prepare(self, study, network, threads):
        return Countdown(study)


def test_another_back_end_takes_what_the_first_refuses_and_may_end_early(monkeypatch):
    monkeypatch.setattr(choice, "BACKENDS", (*choice.BACKENDS, Second()))
    study, heard = Study(rule=Mine(), topology=Lattice(degree=2), players=4, rounds=20, realizations=3), []
    result = engine.run(study, progress=heard.append)
    assert result.curve["cooperation"].tolist() == [0.75, 0.5] + [0.25] * 18 and result.cooperation == 0.25
    assert heard == sorted(heard) and heard[-1] == 1
    with pytest.raises(InputError, match=r"no kernel for rule=mine.*The second takes four"):
        engine.run(replace(study, players=5))
    monkeypatch.setattr("moodynet.machine.memory", lambda: 1e8)
    with pytest.raises(InputError, match=r"players=4 .* 1\.0 GB"):
        engine.run(replace(study, aspiration=1e9))


def subclass(parent, name=None, **fields):
    namespace = {"__annotations__": dict.fromkeys(fields, object), **fields} | ({"name": name} if name else {})
    return dataclass(frozen=True, kw_only=True)(type("New", (parent,), namespace))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (Study(rule=Mine()), "rule=mine"),
        (Study(rule=subclass(RL, "forgetful")()), "rule=forgetful"),
        (Study(rule=subclass(Rule, "shifts")()), "rule=shifts"),
        (Study(topology=subclass(Topology, "ladder", degree=4)()), "topology=ladder"),
        (Study(behavior=type("New", (Behavior,), {"name": "grim", "traits": ("q", "z")})()), "behavior=grim"),
        (Study(game=subclass(Game, multiplier=3)()), "game=New"),
        (subclass(Study, rewiring=0)(rewiring=0.1), "rewiring=0.1"),
    ],
)
def test_what_is_new_is_neither_simulated_nor_predicted_as_something_else(study, message):
    with pytest.raises(InputError, match=message):
        simulate(study)
    prediction = predict(study)
    assert prediction.cooperation is None and message in prediction.summary["theory_note"]
    assert (prediction.curve, prediction.exact, prediction.equations, len(prediction.equilibria)) == (None, None, (), 0)


@pytest.mark.parametrize(
    "settings",
    [
        {"rule": subclass(RL, memory=2)()},
        {"topology": subclass(Lattice, "open_ring")()},
        {"behavior": subclass(MCC, "shy")()},
    ],
)
def test_a_subclass_with_a_name_or_field_of_its_own_has_no_theory(settings):
    assert "no equations" in predict(**settings).summary["theory_note"]


def test_a_subclass_that_only_sets_defaults_is_its_parent():
    strict, quick = subclass(Fermi, beta=3)(), subclass(RL, learning_rate=0.3)()
    assert simulate(rule=strict, **SMALL).traits.equals(simulate(rule=Fermi(beta=3), **SMALL).traits)
    assert predict(rule=quick).cooperation == predict(rule=RL(learning_rate=0.3)).cooperation > 0
