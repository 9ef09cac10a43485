"""With SKIPS=fail in the environment, as in CI, a test that does not run is a failure."""

import os

import pytest

from program import is_sanitizer_build

# CI runs every test on the release build too, where these are no excuse.
EXCUSES_OF_A_SANITIZER_BUILD = {
    "sanitizers reserve terabytes",
    "only the release build is installed",
}

SKIPS = os.environ.get("SKIPS") or "pass"
if SKIPS not in ("pass", "fail"):
    raise pytest.UsageError(f"SKIPS is {SKIPS!r}; give pass or fail")


def fail_if_skipped(report):
    if SKIPS != "fail" or not report.skipped:
        return
    if hasattr(report, "wasxfail"):
        reason = f"expected to fail: {report.wasxfail}"
        del report.wasxfail
    else:
        reason = report.longrepr[2].removeprefix("Skipped: ")
    if not (reason in EXCUSES_OF_A_SANITIZER_BUILD and is_sanitizer_build()):
        report.outcome = "failed"
        report.longrepr = f"skipped, which SKIPS=fail forbids: {reason}"


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    fail_if_skipped((yield).get_result())


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_make_collect_report():
    fail_if_skipped((yield).get_result())
