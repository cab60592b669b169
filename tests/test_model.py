from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from moodynet import InputError
from moodynet.model import BenefitCost, Game, Study
from moodynet.model.rules import RULES
from moodynet.model.topologies import TOPOLOGIES


def test_fractions_and_exponents_are_numbers():
    study = Study(aspiration="5/4", rounds=1e4, players="1e3", game={"S": "-1/3"})
    assert (study.aspiration, study.rounds, study.players, study.game.S) == (1.25, 10_000, 1000, -1 / 3)
    assert isinstance(study.rounds, int)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"aspiraton": 1}, "Did you mean aspiration"),
        ({"aspiration": float("nan")}, "aspiration=nan is not a finite"),
        ({"aspiration": "1/0"}, "not a finite"),
        ({"aspiration": True}, "not a finite"),
        ({"defectors": 1.5}, "defectors=1.5.*from 0 to 1"),
        ({"defectors": 0.6, "cooperators": 0.6}, "add up"),
        ({"rounds": 2.5}, "rounds=2.5.*whole"),
        ({"seed": -1}, "seed=-1"),
        ({"players": 10}, "topology.degree=10.*at most 9"),
        ({"topology": {"name": "lattice", "degree": 5}}, "odd"),
        ({"topology": {"name": "random_regular", "degree": 3}, "players": 9}, "even"),
        ({"topology": "file"}, "topology.path"),
        ({"rule": {"name": "rl", "beta": 1}}, "rule.beta"),
        ({"rule": "fermy"}, "Did you mean fermi"),
        ({"behavior": "pure"}, "memoryless"),
        ({"behavior": {"name": "mcc", "fixed": ["s"]}}, "behavior.fixed=s"),
        ({"mutation": 0.1}, "mutation.rate"),
        ({"rule": {"name": "rl", "habituation": 0.2}, "game": dict.fromkeys("RSTP", 1)}, "equal payoffs"),
        ({"schedule": "sequential", "topology": "well_mixed"}, "topology=complete"),
        ({"rule": "moran_db", "topology": "well_mixed"}, "rule=moran_db.*topology=complete"),
        ({"rule": "moran_db", "schedule": "synchronous"}, "Set schedule=sequential"),
        ({"rule": {"name": "moran_bd", "selection": 0.21}}, "10 neighbors may earn -5. Give at most 0.2,"),
        ({"rule": "moran_im", "topology": "complete"}, "at most 0.002002, or use payoffs=mean"),
        ({"rule": {"name": "moran_im", "selection": 2.1}, "payoffs": "mean"}, "at most 2[.]$"),
        ({"measure": "fixation"}, "rule=rl.*moran_db"),
        ({"measure": "fixation", "rule": "fermi", "behavior": "mcc"}, "behavior=pure"),
        ({"measure": "fixation", "rule": "fermi", "mutation": {"rate": 0.1}}, "Set mutation.rate=0"),
        ({"measure": "fixation", "rule": "fermi", "defectors": 0.1}, "Set defectors=0"),
        ({"measure": "fixation", "rule": "fermi", "rounds": 1}, "more rounds"),
        ({"measure": {"name": "level", "trials": 5}}, "use measure=fixation"),
        ({"measure": {"name": "fixation", "invader": "C"}}, "cooperator, defector"),
        ({"game": {"benefit": 3}}, "game=benefit_cost"),
        ({"game": {"name": "benefit_cost", "R": 3}}, "game.benefit, game.cost"),
        ({"payoffs": "average"}, "sum, mean"),
    ],
)
def test_bad_settings_name_the_key_and_the_fix(settings, message):
    with pytest.raises(InputError, match=message):
        Study.from_config(settings)


@given(st.sampled_from(list(RULES)), st.sampled_from(sorted(set(TOPOLOGIES) - {"file"})), st.floats(-5, 5))
def test_a_study_survives_its_config(rule, topology, aspiration):
    assume(not (rule.startswith("moran") and topology == "well_mixed"))
    study = Study(rule=rule, topology=topology, payoffs="mean", aspiration=aspiration)
    assert Study.from_config(study.to_config()) == study


def test_decimal_payoffs_become_whole_numbers():
    assert Game(R=0.1, S=-1 / 3, T=0.3, P=0).over_common_denominator() == ((3, -10, 9, 0), 30)


def test_benefit_and_cost_give_exact_payoffs():
    assert BenefitCost(benefit=0.3, cost=0.1).entries == (0.2, -0.1, 0.3, 0)
    assert replace(BenefitCost(), benefit=8).entries == (7, -1, 8, 0)


def test_what_a_moran_rule_and_fixation_imply():
    assert (Study().schedule, replace(Study(), rule="moran_db").schedule) == ("synchronous", "sequential")
    study = Study(rule="fermi", measure="fixation")
    assert (study.schedule, study.behavior.name) == ("sequential", "pure")
    assert Study.from_config(study.to_config()) == study
