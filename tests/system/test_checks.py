"""The project's own checks fail when they have nothing to check."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parents[1]
SKIPPERS = """
import pytest
def test_runs(): pass
def test_skips_itself(): pytest.skip("network namespaces are not permitted here")
@pytest.mark.skip(reason="sanitizers reserve terabytes")
def test_needs_the_release_build(): pass
@pytest.mark.xfail
def test_is_known_to_fail(): assert False
"""


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=60, **options)


@pytest.mark.parametrize("skips, program, status, summary", [
    ("", b"", 0, "1 passed, 3 skipped, 1 xfailed in"),
    ("fail", b"", 1, "2 failed, 1 passed, 2 errors in"),
    ("fail", b"__asan_init", 1, "2 failed, 1 passed, 1 skipped, 1 error in"),
])
def test_only_a_sanitizer_build_may_skip_in_ci_and_only_for_its_own_reasons(
        tmp_path, skips, program, status, summary):
    (tmp_path / "program").write_bytes(program)
    (tmp_path / "test_some.py").write_text(SKIPPERS)
    (tmp_path / "test_module.py").write_text("import pytest\npytest.importorskip('no_such')\n")

    done = run(sys.executable, "-B", "-m", "pytest", "-q", "--continue-on-collection-errors",
               "-p", "xdist.plugin", "-p", "conftest", "-c", os.devnull, "-p", "no:cacheprovider",
               "--basetemp", tmp_path / "temporary", tmp_path,
               env={"SKIPS": skips, "MAZEWAR": str(tmp_path / "program"),
                    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(TESTS / "system")})

    assert done.returncode == status and summary in done.stdout, done.stdout + done.stderr


def test_a_fuzz_target_without_a_seed_fails(tmp_path):
    for script in "check-seeds", "run-fuzzers":
        shutil.copy(TESTS / script, tmp_path)
    seeds = tmp_path / "fuzz/seeds/codec"
    seeds.mkdir(parents=True)
    (tmp_path / "fuzz/codec.c").touch()
    (seeds / "empty").touch()

    refused = run(tmp_path / "run-fuzzers", "1")
    (seeds / "packet").write_bytes(b"1")

    assert refused.returncode == 1 and "codec.c has no seed" in refused.stderr
    assert run(tmp_path / "run-fuzzers", "1").returncode == 0


def test_a_folder_without_the_2012_captures_fails(tmp_path):
    done = run(TESTS / "check-captures", tmp_path)

    assert (done.returncode, done.stdout) == (1, "0 passed, 2 failed\n")
