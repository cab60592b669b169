import json

import pytest
from documents import code_blocks

from moodynet.cli.main import main
from moodynet.theory import predict


def theory(capsys, *argv):
    assert main(["theory", *argv]) == 0
    return capsys.readouterr().out


def test_json_holds_the_keys_of_the_summary(capsys):
    printed = theory(capsys, "aspiration=5/4", "--json", "topology=well_mixed")
    assert json.loads(printed) == predict(aspiration=1.25, topology="well_mixed").summary


def test_level_and_equations(capsys):
    printed = theory(capsys, "--level", "mean_field", "--equations", "--exact")
    for expected in ("0.2802", "mean_field", "E[Δv] = λ·", "27*c**9", "unstable"):
        assert expected in printed


def test_latex(capsys):
    assert r"\[ E[\Delta v] = \lambda" in theory(capsys, "--latex")


def test_no_theory_is_an_answer(capsys):
    assert theory(capsys, "rule=voter").startswith("No theory. Imitation")


@pytest.mark.parametrize(
    ("argv", "hint"),
    [
        (["--level", "meanfield"], "Did you mean mean_field?"),
        (["aspiraton=1"], "Did you mean aspiration?"),
        (["aspiration=0.5,1.25"], "Give one"),
        (["topology=file", "topology.path=absent.csv"], "absent.csv"),
    ],
)
def test_bad_input(capsys, argv, hint):
    assert main(["theory", *argv]) == 2
    assert hint in capsys.readouterr().err


def test_the_examples_in_the_docs_run(capsys):
    for line in code_blocks("docs/theory.md", "sh")[0].splitlines():
        assert "cooperation" in theory(capsys, *line.split()[2:])
    exec(code_blocks("docs/theory.md", "python")[0], {})
