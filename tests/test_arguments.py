"""What `simulate` and `predict` take, and what they say to the rest."""

import ast
import inspect
import re
import textwrap
from dataclasses import fields

import networkx as nx
import numpy as np
import pytest
from documents import code_blocks
from omegaconf import OmegaConf

import moodynet
from moodynet import InputError, model, needs, predict, simulate
from moodynet.model import MCC, Fermi, File, Study
from moodynet.model.arguments import StudyArguments, make_study
from moodynet.networks import Network

SMALL = {"players": 30, "rounds": 10, "realizations": 2}


@pytest.mark.parametrize("function", [simulate, predict])
def test_help_lists_every_keyword_with_its_true_default_and_an_example_that_runs(function):
    manual = inspect.getdoc(function)
    stated = {key: ast.literal_eval(it) for key, it in re.findall(r"^(\w+) \(default (.*?)\): ", manual, re.MULTILINE)}
    own = {it.name: it.default for it in inspect.signature(function).parameters.values() if it.kind < it.VAR_KEYWORD}
    assert set(StudyArguments.__annotations__) == {item.name for item in fields(Study)} | {"graph"}
    assert set(stated) == set(own) | set(StudyArguments.__annotations__) and own.items() <= stated.items()
    assert make_study(**{key: value for key, value in stated.items() if key not in own}) == Study()
    exec(textwrap.dedent(manual.rpartition("example:\n")[2]), {"moodynet": moodynet})


def test_every_public_name_has_a_docstring_of_its_own():
    for module in (moodynet, model):
        for name in set(module.__all__) - {"__version__"}:
            # A dataclass without one gets its signature for a docstring.
            assert not (getattr(module, name).__doc__ or f"{name}(").startswith(f"{name}("), name


def test_a_study_can_be_passed_whole_and_keywords_win():
    study = Study(rule="fermi", **SMALL)
    assert simulate(study).traits.equals(simulate(rule="fermi", **SMALL).traits)
    assert simulate(study, seed=3, graph=nx.path_graph(5)).summary["players"] == 5
    assert predict(Study(), aspiration=1.25).cooperation == predict(aspiration=1.25).cooperation
    assert make_study(OmegaConf.create(study.to_config())) == study


@pytest.mark.parametrize("fixed", [OmegaConf.create(["r", "p"]), np.array(["p", "r"]), {"p": 0, "r": 0}.keys()])
def test_values_from_numpy_and_omegaconf(fixed):
    study = make_study(
        behavior={"name": "mcc", "constrained": np.False_, "fixed": fixed}, rule=Fermi, rounds=np.int8(5)
    )
    assert study == Study(behavior=MCC(constrained=False, fixed=("p", "r")), rule=Fermi(), rounds=5)
    OmegaConf.create(study.to_config())  # takes plain data only
    assert simulate(decisions=np.True_, **SMALL).decisions["group"].max() == 0


@pytest.mark.parametrize(
    ("settings", "fix"),
    [
        ({"rule": "fermi", "beta": 1}, 'rule={"name": "fermi", "beta": 1}'),
        ({"rule": {"beta": 1}}, 'rule={"name": "fermi", "beta": 1}'),
        ({"rule.beta": 1}, 'rule={"name": "fermi", "beta": 1}'),
        ({"rule": "ewa", "learning_rate": 0.2}, 'rule={"name": "ewa", "learning_rate": 0.2}'),
        ({"topology": model.SmallWorld(), "degree": 4}, 'topology={"name": "small_world", "degree": 4}'),
        ({"topology": {"side": 9}}, 'topology={"name": "torus", "side": 9}'),
        ({"fixed": ["p"]}, """behavior={"name": "mcc", "fixed": ['p']}"""),
        ({"T": 2}, 'game={"T": 2}'),
        ({"rate": 0.1}, 'mutation={"rate": 0.1}'),
    ],
)
def test_a_misplaced_key_is_shown_a_place_that_works(settings, fix):
    with pytest.raises(InputError, match=re.escape(f"Write {fix}.")):
        simulate(**settings)
    assert eval(f"make_study({fix})") != Study()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"study": "fermi"}, 'not a str.*rule="fermi"'),
        ({"rule": {"name": "rl", "beta": 1}}, "use rule=fermi"),
        ({"aspiration": np.True_}, "not a finite"),
        ({"graph": Network(3, np.array([[0, 1], [1, 2], [1, 0]]))}, "0–1 more than once"),
        ({"graph": Network(3, np.array([[0, 1], [2, 2]]))}, "player 2 to herself"),
        ({"graph": Network(3, np.array([[0, 3]]))}, "player 3. Number the players from 0 to 2"),
        ({"graph": Network(3, np.array([[-1, 1]]))}, "player -1"),
        ({"graph": Network(3, np.array([[0, 2**32 + 1]]))}, "from 0 to 2"),
        ({"graph": Network(3, np.array([[0, 1.5]]))}, "pairs of whole numbers"),
        ({"graph": Network(3, [[0, 1, 2]])}, "pairs of whole numbers"),
        ({"graph": Network(1, [])}, "players is 1"),
        ({"graph": Network(3, [[0, 1]], ("a", "b", "a"))}, "3 different names"),
    ],
)
@pytest.mark.parametrize("function", [simulate, predict])
def test_what_is_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(**arguments)


def drawn(result):
    edges, nodes = moodynet.snapshot(result).axes[0].collections
    return len(nodes.get_offsets()), len(edges.get_segments())


def test_a_result_keeps_the_network_that_it_was_played_on(tmp_path):
    graph, edges, path = nx.path_graph(4), np.array([[0, 1], [1, 2], [2, 3]], np.int32), tmp_path / "edges.txt"
    path.write_text("1 2\n2 3\n3 4\n")
    results = [simulate(topology=it, **SMALL) for it in (graph, Network(4, edges), File(path=path))]
    graph.add_edge(8, 9)
    edges[:] = 7
    path.unlink()
    assert [drawn(result) for result in results] == [(4, 3)] * 3


def test_an_animation_is_never_of_another_run(tmp_path):
    (tmp_path / "rule.py").write_text("def update(now):\n    return {'q': 1}")
    result = simulate(rule={"path": tmp_path / "rule.py"}, topology="torus", behavior="memoryless", **SMALL)
    (tmp_path / "rule.py").write_text("def update(now):\n    return {'q': 0}")
    with pytest.raises(InputError, match="its rule has changed"):
        moodynet.animate(result, tmp_path / "run.gif")


def test_a_rule_says_what_it_needs(tmp_path, moodynet):
    (tmp_path / "follow.py").write_text(code_blocks("docs/custom-rule.md", "python")[1])
    rule = {"name": "follow", "path": "follow.py"}
    assert simulate(rule=rule, behavior="memoryless", topology="torus", **SMALL).summary["q_sd"] > 0
    with pytest.raises(InputError, match="needs topology=torus or topology=lattice, and this study has topology=well"):
        simulate(rule=rule, behavior="memoryless", topology="well_mixed")
    assert "Set behavior=memoryless." in moodynet("run", "rule=fixed", "rule.path=follow.py", status=2).err
    assert not (tmp_path / "multirun").exists()

    with pytest.raises(InputError, match="needs update_every=2, and this study has update_every=1"):
        simulate(rule=needs(game="paper", update_every=2)(lambda now: {}))
    for typo, fix in (({"behaviour": "pure"}, "mean behavior"), ({"behavior": "memoryles"}, "mean memoryless")):
        with pytest.raises(InputError, match=fix):
            needs(**typo)
