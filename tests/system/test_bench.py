"""The benchmarks run, and fill in every figure. Nothing here judges a speed."""

import re
import shutil

import pytest

from program import complaint

METRICS = ["latency_ms", "jitter_ms", "update_rate_hz", "position_error_cells", "bandwidth_kbps",
           "cpu_percent"]


@pytest.fixture
def bench(mazewar, own_namespace):
    return lambda *arguments, **more: mazewar.run("bench", *arguments, omit=["--port"], **more)


def by_case(rows):
    return {row["case"]: row for row in rows}


def test_latency_times_each_idle_mode_beside_an_echo_that_idles_alike(bench):
    rows = by_case(bench("latency", "--rate", 200, "--duration", "300ms").result()["latency"])
    assert rows["bare echo, 200/s"]["ratio"] == rows["spinning echo, 200/s"]["send_ratio"] == 1
    for mode in ("block, 200/s", "spin, 200/s", "batch, 200/s", "block, 200/s, veth"):
        row = rows[mode]
        assert row["baseline"] == ("spinning echo" if "spin" in mode else "bare echo")
        assert 0 < row["round_trip_us"]["count"] == row["sent"] - row["unanswered"]
        assert row["from_send_us"]["mean"] <= row["round_trip_us"]["mean"]
        assert row["send_ratio_min"] <= row["send_ratio"] <= row["send_ratio_max"]
        for timing in "wire_to_applied", "wire_to_tick", "stage_receive", "stage_send":
            assert row[f"{timing}_us"]["count"] > 0


def test_throughput_compares_receivers_on_loopback_and_across_a_veth(bench):
    result = bench("throughput", "--duration", "25ms").result()
    rows = result["throughput"]
    assert [(row["link"], row["offload"]) for row in rows] == (
        [("loopback", False)] * 3 + [("loopback", True)] * 3 + [("veth", False)] * 3)
    assert all(row["applied_per_s"] > 0 and "cpu_ratio" in row for row in rows)
    assert 15 < by_case(result["lossless"])["mazewar, bundled, veth"]["packets_per_frame"] <= 22


def test_scale_runs_a_real_swarm(bench):
    result = bench("scale", "--robots", 20, "--nodes", 2, "--duration", "500ms").result()
    row, = result["scale"]
    note, = result["not_measured"]
    assert "targets" not in result and re.fullmatch(r"(\d+) of \1 targets", note["case"])
    assert (row["robots"], row["nodes"], row["checks"]) == (20, 2, "ok")
    assert row["p99_ticks"] == pytest.approx(row["wire_to_applied_us"]["p99"] / 10000)


def test_a_release_that_is_not_0_2_is_refused_before_anything_is_measured(bench, tmp_path):
    release = tmp_path / "release"
    release.write_text("#!/bin/sh\necho mazewar 0.1.0\n")
    release.chmod(0o755)
    assert "not mazewar 0.2" in complaint(bench("scale", "--release", release), 2)
    assert "No such file" in complaint(bench("peers", "--release", "./absent"), 2)


def test_tools_are_measured_alike_and_a_missing_one_leaves_the_ratio_unknown(bench, tmp_path):
    for program in "ip", "iperf":
        (tmp_path / program).symlink_to(shutil.which(program))
    result = bench("tools", "--duration", "50ms", env={"PATH": str(tmp_path)}).result()
    rows = by_case(result["tools"])
    for case in "sending", "receiving evenly", "receiving bursts":
        row = rows[f"{case}, veth"]
        assert row["mazewar"] > 0 and row["iperf"] > 0
        assert row["sockperf"] == row["ratio"] == "unknown"
    assert rows["round trip, veth"]["mazewar"] > 0
    assert {(row["measured"], row["met"]) for row in result["targets"]} == {("unknown", False)}
    assert "cannot run sockperf" in by_case(result["not_measured"])["sockperf, veth"]["why"]


def test_scenarios_give_every_metric_and_see_the_injected_delay(bench, tmp_path):
    run = bench("scenarios", "--protocol", "cs244b", "--robots", 4, "--duration", "2s",
                "--html", "page.html")
    rows = {row["scenario"]: row for row in run.result()["scenarios"]}
    assert list(rows) == ["baseline", "loss2", "loss5", "delay100"]
    assert all(row[metric]["count"] > 0 for row in rows.values() for metric in METRICS)
    assert rows["delay100"]["latency_ms"]["p50"] >= 100
    assert rows["delay100"]["position_error_cells"]["mean"] > 0
    page = (tmp_path / "page.html").read_text()
    assert "<svg" in page and "could not draw" not in page


def test_latency_and_throughput_can_aim_at_a_running_client(mazewar, own_namespace):
    client = mazewar.start("swarm", "--robots", 1, "--behaviour", "still")
    client.wait_for_stderr("playing")
    result = mazewar.run("bench", "--rate", 200, "--duration", "300ms").result()
    answered = by_case(result["latency"])["your client, 200/s"]["round_trip_us"]["count"]
    assert answered > 0 and result["client_load"][0]["round_trip_us"]["count"] > 0
    robot = next(player for player in client.stop()["players"] if player["local"])
    assert robot["tags"] > answered


@pytest.mark.parametrize("arguments, cause", [
    (["speed"], "unknown benchmark"), (["scale", "--rate", "5"], "--rate does not apply"),
])
def test_an_option_that_would_do_nothing_is_refused(bench, arguments, cause):
    assert cause in complaint(bench(*arguments), 2)
