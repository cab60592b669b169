"""`moodynet.sweep`, `load` and `plot`."""

import io
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from commands import BARE, summaries
from hypothesis import given
from hypothesis import strategies as st

from moodynet import IdleSettingWarning, InputError, engine, load, model, plot, predict, simulate, sweep
from moodynet.records.variation import variation
from moodynet.sweeps.rounding import without_noise

TINY = {"players": 30, "rounds": 20, "realizations": 2}


def test_the_command_and_python_give_one_table(moodynet):
    moodynet("run", "-m", "game.S=range(-0.4,0.3,0.2)", "rule.learning_rate=0.1,1/3", *BARE, "figures=false")
    table = sweep({"game.S": np.arange(-0.4, 0.3, 0.2), "rule.learning_rate": [0.1, "1/3"]}, **TINY)
    assert table["game.S"].unique().tolist() == [-0.4, -0.2, 0, 0.2] and not list(Path().rglob("figure.png"))
    assert list(table)[:3] == ["game.S", "rule.learning_rate", "cooperation"] and set(summaries()[0]) <= set(table)
    for stored in (load(), load("multirun")):
        pd.testing.assert_frame_equal(*(it.drop(columns="engine_seconds") for it in (stored, table)), check_exact=True)
        assert stored.attrs["settings"]["game.R"] == table.attrs["settings"]["game.R"] == 1

    next(Path("multirun").glob("*/3/summary.json")).unlink()
    with pytest.warns(UserWarning, match="1 of 8 jobs have not finished"):
        assert load()["cooperation"].isna().tolist() == [number == 3 for number in range(8)]


def nudge(now, step=0.0):
    return {"q": np.clip(now.traits["q"] + step, 0, 1)}


@pytest.mark.parametrize(
    ("grid", "settings", "last", "label"),
    [
        ({"rule.beta": [1, 2]}, {"rule": "fermi"}, {"rule": model.Fermi(beta=2)}, 2),
        ({"rule.delta": [0.5]}, {"rule": model.EWA(gamma=0.1)}, {"rule": model.EWA(gamma=0.1, delta=0.5)}, 0.5),
        ({"rule.step": [0.1]}, {"rule": nudge}, {"rule": model.CustomRule(update=nudge, options={"step": 0.1})}, 0.1),
        ({"game.T": (1.2,)}, {"game": "weak"}, {"game": {"S": 0, "T": 1.2}}, 1.2),
        (
            {"topology.degree": range(2, 5, 2), "topology": ["small_world"]},
            {},
            {"topology": model.SmallWorld(degree=4)},
            4,
        ),
        ({"mutation.rate": [0.5]}, {"study": model.Study(seed=4)}, {"seed": 4, "mutation": {"rate": 0.5}}, 0.5),
        ({"rule": ["voter", model.Fermi(beta=2)]}, {}, {"rule": model.Fermi(beta=2)}, "fermi beta=2"),
        ({"game": ["paper", "weak"]}, {}, {"game": "weak"}, "weak"),
        (
            {"graph": [nx.path_graph(9), nx.star_graph(5)]},
            {"players": 1000},
            {"graph": nx.star_graph(5), "players": 1000},
            "graph 1",
        ),
    ],
)
def test_any_key_can_be_swept(grid, settings, last, label):
    row = sweep(grid, theory=False, **TINY | settings).iloc[-1]
    assert (row.iloc[0], row["q_mean"]) == (label, simulate(**TINY | last).summary["q_mean"])


@pytest.mark.parametrize(
    ("grid", "settings", "message"),
    [
        ({"defectors": [0.1, 1.5]}, {}, "defectors=1.5"),
        ({"players": [100, 2e9]}, {}, "GB"),
        ({"aspiraton": [1]}, {}, "Did you mean aspiration"),
        ({"beta": [1]}, {"rule": "fermi"}, 'write "rule.beta"'),
        ({"rule.beta": [1]}, {}, "use rule=fermi"),
        ({"rule": "fermi"}, {}, "not a list"),
        ({"seed": []}, {}, "1 to 100,000"),
        ({"seed": range(10**12)}, {}, "1 to 100,000"),
        ({"seed": [1]}, {"seed": 2}, "Keep one"),
        ([1, 2], {}, "maps each key"),
    ],
)
def test_all_points_are_checked_before_the_first_runs(monkeypatch, grid, settings, message):
    monkeypatch.setattr(engine, "run", None, raising=False)
    with pytest.raises(InputError, match=message):
        sweep(grid, **settings)


def test_finished_points_outlast_an_error_and_a_bar_shows_them(capsys):
    def fragile(now, level=0):
        return {"q": 1 / level}

    with pytest.raises(InputError, match="ZeroDivisionError") as caught:
        sweep({"rule.level": [2, 4, 0, 8]}, rule=fragile, progress=True, **TINY)
    assert caught.value.table["q_mean"].tolist() == [0.5, 0.25] and "level=0" in caught.value.__notes__[0]
    assert "2/4" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        ({"rule": "fermi", "aspiration": 1}, "aspiration has no effect under rule=fermi"),
        ({"update_every": 1000}, "rule=rl has no effect under update_every=1000, in only 20 rounds"),
        ({"mutation": {"sigma": 0.3}}, "mutation.sigma has no effect under mutation.rate=0"),
        ({"rule": model.EWA(gamma=1, delta=0.5)}, "rule.delta has no effect under rule.gamma=1"),
        ({"rule": model.BestResponse(delta=0.5), "behavior": "pure"}, "rule.delta has no effect under behavior=pure"),
        ({"behavior": model.MCC(p=0.9, r=0.9, constrained=False)}, "behavior.constrained has no effect"),
    ],
)
def test_a_setting_without_effect_gives_a_warning(settings, note):
    with pytest.warns(IdleSettingWarning, match=note):
        assert note in simulate(**TINY | settings).notes[0]
    with pytest.warns(IdleSettingWarning, match=note):
        predict(**TINY | settings)


@given(st.integers(-50, 50), st.integers(1, 30), st.integers(3, 200), st.sampled_from([1, 2, 5]))
def test_even_steps_become_the_decimals_that_were_meant(start, step, count, digits):
    meant = [float(f"{start + number * step}e-{digits}") for number in range(count)]
    assert without_noise(list(meant[0] + np.cumsum([0, *[step / 10**digits] * (count - 1)]))) == meant
    assert without_noise(list(np.linspace(meant[0], meant[-1], count))) == meant


@pytest.mark.parametrize(
    "values", [[0.0, 1 / 3, 2 / 3, 1.0], [1e-17, 0.1, 1.0], [1e-17, 1.0], [1.0, 1 + 1e-13, 1 + 2e-13], ["a", 0.1 + 0.2]]
)
def test_other_values_stay_as_they_are(values):
    assert without_noise(values) == values


def test_a_key_that_an_older_sweep_lacks_counts_as_its_default():
    new = model.Study(update_every=5).to_config()
    old = json.loads(json.dumps({key: value for key, value in new.items() if key not in ("update_every", "defectors")}))
    assert variation([old, new]) == [{"update_every": 1}, {"update_every": 5}]
    assert variation([new, new | {"from_the_future": 1}]) == [{}, {"from_the_future": 1}]


def plane(**more):
    """A table whose levels are known everywhere, and whose theory is silent where T is below 1."""
    table = pd.DataFrame(
        [(s, t) for s in np.linspace(-1, 1, 9) for t in np.linspace(0, 2, 5)], columns=["game.S", "game.T"]
    )
    table = table.assign(**more, cooperation=0.5 + table["game.S"] / 5 - table["game.T"] / 10)
    table["theory_cooperation"] = (table["cooperation"] + 0.01).where(table["game.T"] >= 1)
    table.attrs["settings"] = {"game.R": 1, "game.P": 0}
    return table


def test_the_plane_has_t_across_and_s_up_and_names_its_games():
    simulated, predicted, _ = plot(plane()).axes
    t, s = np.meshgrid(np.linspace(0, 2, 240), np.linspace(-1, 1, 240))
    np.testing.assert_allclose(simulated.collections[0].get_array(), 0.5 + s / 5 - t / 10)
    assert np.array_equal(predicted.collections[0].get_array().mask, t < 0.75)
    corners = {text.get_text(): tuple(round(it) for it in text.xy) for text in simulated.texts}
    assert corners == {"Harmony": (0, 1), "Snowdrift": (1, 1), "Stag hunt": (0, 0), "Prisoner's Dilemma": (1, 0)}
    assert (simulated.get_xlim(), simulated.get_ylim()) == ((0, 2), (-1, 1))
    assert [it.get_text() for it in plot(plane().query("`game.T` >= 1 and `game.S` <= 0")).axes[0].texts] == [
        "Prisoner's Dilemma"
    ]
    # Without R and P, as from a CSV file, nobody can tell which game is where.
    assert not plot(pd.read_csv(io.StringIO(plane().to_csv(index=False)))).axes[0].texts


def test_a_third_key_gives_panels_and_one_key_gives_lines():
    table = pd.concat([plane(topology="lattice"), plane(topology="$torus$")])
    titles = [axes.get_title() for axes in plot(table).axes[:-1]]
    assert titles == [
        f"{it}: {kind}" for it in ("lattice", r"\$torus\$") for kind in ("simulation", "theory (grey: none)")
    ]
    assert (
        plot(table, x="game.S").axes[-1].get_xlabel()
        == plot(plane().query("`game.T` == 1")).axes[-1].get_xlabel()
        == "game.S"
    )
    assert plot(table, x="game.S", y="game.T").axes[0].get_ylabel() == "temptation T"
    with pytest.raises(InputError, match=r"Did you mean game\.T"):
        plot(table, x="game.t")
