"""What differs between machines: limits on cores and memory, shells, ports and paths."""

import hashlib
import os
import socket
from pathlib import Path

import pytest
from commands import BARE

from moodynet import machine, shell
from moodynet.cli import ui
from moodynet.names import first_free

V1 = "7:memory:/job/step\n4:cpu,cpuacct:/job/step\n1:name=systemd:/\n0::/\n"


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        (
            "0::/job/step\n",
            {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000", "job/memory.max": "500"},
            (3, 500),
        ),
        (V1, {"cpu/job/cpu.cfs_quota_us": "200000", "cpu/job/cpu.cfs_period_us": "100000"}, (2, 1000)),
        (
            V1,
            {"memory/job/step/memory.limit_in_bytes": "700", "memory/memory.limit_in_bytes": str(2**63 - 4096)},
            (8, 700),
        ),
        # A container sees its own group at the top.
        (
            V1,
            {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000", "memory/memory.limit_in_bytes": "9"},
            (1, 9),
        ),
        (V1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, (8, 1000)),
        (None, {}, (8, 1000)),
    ],
)
def test_both_versions_of_control_groups(tmp_path, monkeypatch, groups, files, expected):
    for name, content in (files | ({"own": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(machine.psutil, "virtual_memory", lambda: type("Memory", (), {"available": 1000}))
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    assert (machine.cores(), machine.memory()) == expected


def test_commands_are_quoted_for_the_shell_at_hand(monkeypatch):
    words = ["resume", r"runs\2026", "C:\\My Runs\\", "a=range(0,1)", 'name="R&D"']
    assert shell.command_line(words) == r"""resume 'runs\2026' 'C:\My Runs\' 'a=range(0,1)' 'name="R&D"'"""
    monkeypatch.setattr(shell, "ON_WINDOWS", True)
    assert shell.command_line(words) == r'''resume runs\2026 "C:\My Runs\\" "a=range(0,1)" "name=""R&D""''' + '"'


def test_a_port_in_use_is_not_taken_for_free(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as server:
        monkeypatch.setattr(ui, "USUAL_PORT", server.getsockname()[1])
        assert ui._free_port(None) not in (0, ui.USUAL_PORT)


def test_a_folder_too_deep_for_its_files_is_refused_before_the_run(moodynet):
    room = os.pathconf(".", "PC_PATH_MAX") - len(str(Path.cwd())) - 30
    deep = Path.cwd() / "/".join(["d" * 99] * 50)[:room]
    assert "too long" in moodynet("run", *BARE, f"hydra.run.dir={deep}", status=2).err
    assert not list(deep.iterdir())


def test_the_first_free_name():
    assert first_free("fit", lambda name: None if name in ("fit", "fit-2") else name) == "fit-3"
    assert first_free("experiment", lambda _: 0) == 0


def test_an_input_is_hashed_once_for_all_jobs(moodynet, monkeypatch):
    hashed, file_digest = [], hashlib.file_digest
    monkeypatch.setattr(hashlib, "file_digest", lambda *both: hashed.append(1) or file_digest(*both))
    Path("edges.txt").write_text("1 2\n2 3\n")
    moodynet("run", "-m", "seed=0,1,2", "rule=fermi", "topology=file", "topology.path=edges.txt", *BARE)
    assert len(hashed) == 1
