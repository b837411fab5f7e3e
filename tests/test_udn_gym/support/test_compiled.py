import os
import re
import shutil
import time
from functools import cache
from pathlib import Path
from unittest import mock

import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock
from truth import python

from udn_gym.model.rates import gain_table
from udn_gym.support import compile_cache, compile_time

GAIN = "from udn_gym.model.rates import mimo_gain; print(mimo_gain(2, 9))"


def test_a_first_compile_is_announced_once_even_without_a_writable_home(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {"NUMBA_CACHE_DIR": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    first, second = python(GAIN, **nowhere), python(GAIN, **nowhere)
    assert (first.stdout, first.stderr.count("compiling")) == ("4.0\n", 1)
    assert (second.stdout, second.stderr) == ("4.0\n", "")


def test_each_part_that_compiles_is_named_and_its_inner_steps_are_not(tmp_path):
    (tmp_path / "parts.py").write_text(
        "from udn_gym.support.compiled import kernel\n"
        "from udn_gym.model.rates import mimo_gain\n"
        "COMPILES = 'the first part'\n"
        "@kernel\n"
        "def shown(n): print(n); return mimo_gain(1, n)\n"
        "@kernel\n"
        "def first(n): return shown(n) + shown(2)\n"
        "second = kernel(lambda n: n + 1, 'the second part')\n"
    )
    code = (
        f"import sys; sys.path.append({str(tmp_path)!r}); from parts import *\n"
        "print(first(5), second(1), shown(3))"
    )
    result = python(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert result.stdout.split() == ["5", "2", "3", "7.0", "2", "3.0"]
    parts = re.findall(r"compiling (.*?)\. ", result.stderr)
    assert parts == ["the first part", "the second part"]


def test_a_newer_numba_compiles_without_our_shortcut(tmp_path):
    code = (
        "import sys, numba; numba.version_info = numba.version_info._replace(short=(9, 0))\n"
        "from udn_gym.model.rates import gain_table\n"
        "print(gain_table(3, 9)[2], 'udn_gym.support.linking' in sys.modules)"
    )
    result = python(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert (result.stdout, "compiling the rate formula" in result.stderr) == ("4.0 False\n", True)


def test_a_plain_numba_function_can_call_a_kernel_that_calls_others():
    assert numba.njit(lambda n: gain_table(n, 9)[2])(3) == 4.0


def test_a_damaged_cache_costs_one_recompile(tmp_path):
    def run():
        result = python(GAIN, NUMBA_CACHE_DIR=str(tmp_path))
        assert result.stdout == "4.0\n"
        return "compiling" in result.stderr

    run()
    (code,) = tmp_path.rglob("*.nbc")
    whole = code.read_bytes()
    code.write_bytes(whole[:300] + bytes(2000) + whole[2300:])  # still a valid pickle
    assert run()
    code.write_bytes(whole[:40])
    assert [run(), run()] == [True, False]


@pytest.mark.skipif(os.name != "posix", reason="resource limits")
def test_a_cache_that_cannot_be_written_does_not_stop_the_run(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "
    result = python(full + GAIN, NUMBA_CACHE_DIR=str(tmp_path), PYTHONDONTWRITEBYTECODE="1")
    assert (result.stdout, list(tmp_path.rglob("*.nbc"))) == ("4.0\n", [])


def digest_of(module, root, monkeypatch):
    """A module's digest, as the files under `root` are now."""
    with monkeypatch.context() as patch:
        patch.setattr(compile_cache, "_ROOT", root)
        for name in ("source_digest", "_imports", "_source"):
            patch.setattr(compile_cache, name, cache(getattr(compile_cache, name).__wrapped__))
        return compile_cache.source_digest(module)


@pytest.mark.parametrize(
    "middle",
    [
        "from oracle.part import callee",
        "import oracle.part.callee as callee",
        "def late():\n    from oracle.part.callee import f\n    from oracle.caller import g",
    ],
)
def test_the_cache_changes_with_all_that_a_kernels_file_imports(middle, tmp_path, monkeypatch):
    (tmp_path / "oracle/part").mkdir(parents=True)
    (tmp_path / "oracle/caller.py").write_text("from oracle.middle import (\n    f,\n)")
    (tmp_path / "oracle/middle.py").write_text(middle)

    def digest(callee, unrelated):
        (tmp_path / "oracle/part/callee.py").write_text(callee)
        (tmp_path / "oracle/part/unrelated.py").write_text(unrelated)
        return digest_of("oracle.caller", tmp_path, monkeypatch)

    assert digest("1", "1") == digest("1", "2") != digest("2", "2")


@pytest.mark.parametrize("name", ["linking", "boxing", "compiled", "compile_cache"])
def test_the_cache_changes_with_our_compiler(name, tmp_path, monkeypatch):
    support = shutil.copytree(Path(compile_cache.__file__).parent, tmp_path / "udn_gym/support")
    before = digest_of("any_module", tmp_path, monkeypatch)
    with (support / f"{name}.py").open("a") as file:
        file.write("CHANGED = True")
    assert digest_of("any_module", tmp_path, monkeypatch) != before


def with_twins(folder, code):
    """Run code beside kernels that share a name and a line, and return the words it prints."""
    if not (module := folder / "twins.py").exists():
        module.write_text(
            "from udn_gym.support.compiled import kernel\n"
            "def half(n): return n / 2\n"
            "lenient, strict = kernel(half), kernel(half, error_model='python')\n"
            "one, two = kernel(lambda n: n + 1), kernel(lambda n: n + 2)\n"
        )
    return python(
        f"from twins import *\n{code}", folder, NUMBA_CACHE_DIR=str(folder)
    ).stdout.split()


def test_kernels_of_one_name_do_not_share_code(tmp_path):
    code = "print(one(0), two(0), lenient(1), strict(1), sum(strict.stats.cache_hits.values()))"
    assert with_twins(tmp_path, code) == ["1", "2", "0.5", "0.5", "0"]
    assert with_twins(tmp_path, code) == ["1", "2", "0.5", "0.5", "1"]


@pytest.mark.skipif(os.name != "posix", reason="resource limits")
def test_no_signature_gets_the_code_of_another(tmp_path):
    assert with_twins(tmp_path, "print(one(1))") == ["2"]
    (for_whole_numbers,) = tmp_path.rglob("*.nbc")
    for path in set(for_whole_numbers.parent.iterdir()) - {for_whole_numbers}:
        path.write_bytes(b"damaged")  # whatever says which file is which
    nearly_full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)); "
    assert with_twins(tmp_path, nearly_full + "print(one(0.5))") == ["1.5"]
    assert with_twins(tmp_path, "print(one(0.5))") == ["1.5"]
    (for_fractions,) = set(tmp_path.rglob("*.nbc")) - {for_whole_numbers}
    shutil.copy(for_whole_numbers, for_fractions)
    assert with_twins(tmp_path, "print(one(0.5))") == ["1.5"]


@pytest.mark.skipif(os.name != "posix", reason="file modes")
def test_a_temporary_cache_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    compile_cache._private_temporary_folder().chmod(0o777)
    with pytest.raises(PermissionError):
        compile_cache._private_temporary_folder()


def test_time_under_the_compilers_lock_is_left_out_of_the_stopwatch(monkeypatch):
    now = [time.perf_counter()]
    monkeypatch.setattr(compile_time, "time", mock.Mock(perf_counter=lambda: now[0]))
    monkeypatch.setattr(compile_time._PAUSES, "seconds", 0.0)
    started = compile_time.running_seconds()
    with global_compiler_lock, global_compiler_lock:
        now[0] += 30
        assert compile_time.is_compiling()
    now[0] += 2
    assert compile_time.running_seconds() - started == pytest.approx(2)
    assert not compile_time.is_compiling()
