"""The cache of compiled kernels is never stale, and never required."""

import importlib
import inspect
import pkgutil
import resource
import runpy
import sys
from pathlib import Path
from types import ModuleType

import pytest
from numba.extending import is_jitted

import moodynet
from moodynet import jit

SOURCE = "from moodynet.jit import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the kernel as a new process would have it."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(jit, "_cache_folder", jit._cache_folder.__wrapped__)
    (tmp_path / "module.py").write_text(SOURCE)
    monkeypatch.setitem(sys.modules, "module", ModuleType("module"))
    return lambda: runpy.run_path(str(tmp_path / "module.py"), run_name="module")["double"]


def came_from_the_cache(double):
    assert double(21) == 42
    return bool(double.stats.cache_hits)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda whole: whole[:40], lambda _: b"not a pickle"])
def test_a_damaged_file_is_compiled_again_and_mended(fresh, tmp_path, suffix, damage):
    assert not came_from_the_cache(fresh())
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [came_from_the_cache(fresh()) for _ in range(2)] == [False, True]


def test_a_write_that_fails_costs_only_time(fresh):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    double = fresh()
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        answer = double(21)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert answer == 42 and [came_from_the_cache(fresh()) for _ in range(2)] == [False, True]


def test_there_may_be_no_place_for_a_cache(fresh, tmp_path, monkeypatch):
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "module.py"))
    monkeypatch.setattr(jit, "PACKAGE", tmp_path / "module.py")
    assert [came_from_the_cache(fresh()) for _ in range(2)] == [False, False]


def test_a_change_two_imports_away_starts_a_new_cache(fresh, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "PACKAGE", tmp_path)
    (tmp_path / "jit.py").write_text("from moodynet import (\n    helper,\n)\n")
    hits = []
    for helper in ("x = 1", "x = 1", "x = 2"):
        (tmp_path / "helper.py").write_text(helper)
        hits.append(came_from_the_cache(fresh()))
    assert hits == [False, True, False]


def called_by(function, found):
    """The package's functions that this one reaches, by way of the objects themselves and not of import lines."""
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        value = getattr(value, "py_func", getattr(value, "_defn", value))
        if inspect.isfunction(value) and value.__module__.startswith("moodynet") and value not in found:
            found.add(value)
            called_by(value, found)
    return found


def test_every_file_that_a_kernel_inlines_from_is_watched():
    packages = [importlib.import_module(f"{moodynet.__name__}.{name}") for name in ("engine", "networks", "humans")]
    names = [it.name for top in packages for it in pkgutil.walk_packages(top.__path__, f"{top.__name__}.")]
    kernels = {it.py_func for name in names for it in vars(importlib.import_module(name)).values() if is_jitted(it)}
    inlined_from = set()
    for function in kernels:
        own = Path(inspect.getfile(function))
        files = {Path(inspect.getfile(it)) for it in called_by(function, set())} - {own}
        assert files <= set(jit.imported_files(own)), function
        inlined_from |= {file.name for file in files}
    assert inlined_from >= {"lanes.py", "payoffs.py", "shifts.py", "barrier.py", "bit_sums.py"}
