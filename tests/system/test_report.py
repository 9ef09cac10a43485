"""`report`: merging, the three formats, and what it does with bad files."""

import csv
import json
import os
import re
import subprocess
from html.parser import HTMLParser

import pytest

from program import ALL_PASSED, BINARY, SANITIZER_REPORT


def report(folder, *arguments, env=None):
    done = subprocess.run([BINARY, "report", *map(str, arguments)], cwd=folder, timeout=100,
                          capture_output=True, text=True, env={**os.environ, **(env or {})})
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    return done


def simulated(mazewar, name="robot"):
    return mazewar.run("sim", "--name", name, "--jitter", "20ms", "--duration", "5s").result()


def save(folder, name, result):
    (folder / name).write_text(json.dumps(result))
    return name


def test_ranks_under_mpirun_merge_exactly_and_are_checked_across_hosts(lan, tmp_path):
    command = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "plm", "isolated"]
    for host in (lan.host(), lan.host(), lan.host()):
        command += ["-n", "1", *host.prefix, BINARY, "swarm", "--robots", "20", "--nodes", "2",
                    "--interface", "eth0", "--duration", "3s", "--json", "result.json", ":"]
    subprocess.run(command[:-1], cwd=tmp_path, check=True, timeout=100, capture_output=True,
                   stdin=subprocess.DEVNULL, env={**os.environ, "TMPDIR": str(tmp_path)})
    names = [f"result.{rank}.json" for rank in range(3)]
    ranks = [json.loads((tmp_path / name).read_text()) for name in names]

    done = report(tmp_path, *names, "--json", "-")
    merged = json.loads(done.stdout)
    assert (done.returncode, merged["checks"], len(merged["nodes"])) == (0, ALL_PASSED, 6)
    assert sorted(player["name"] for player in merged["players"] if player["local"]) == \
        sorted(f"robot-{number}" for number in range(1, 61))
    assert all(rank["maze"] == merged["maze"] for rank in ranks)
    buckets = {}
    for rank in ranks:
        for top, count in rank["latency_us"]["wire_to_applied"]["buckets"]:
            buckets[top] = buckets.get(top, 0) + count
    assert dict(merged["latency_us"]["wire_to_applied"]["buckets"]) == buckets

    partial = report(tmp_path, *names[:2])
    assert partial.returncode == 1 and "only 2 of the job's 3" in partial.stdout
    twice = report(tmp_path, names[0], names[0])
    assert twice.returncode == 1 and "give each result once" in twice.stderr

    stranger = next(player for player in ranks[0]["nodes"][0]["players"]
                    if player["name"] == "robot-60")
    stranger["score"] += 1
    apart = report(tmp_path, save(tmp_path, "apart.json", ranks[0]), *names[1:])
    assert apart.returncode == 1 and re.search("views agree.*robot-60", apart.stdout)


def test_a_rank_takes_its_names_and_its_file_from_slurm(mazewar):
    run = mazewar.run("swarm", "--robots", 2, "--duration", "100ms",
                      env={"SLURM_PROCID": "2", "SLURM_NTASKS": "3", "SLURM_STEP_ID": "0"})
    result = json.loads((run.folder / "result.2.json").read_text())
    assert sorted(player["name"] for player in result["players"]) == ["robot-5", "robot-6"]


def test_names_stay_text_in_the_csv_the_page_and_the_charts(mazewar, tmp_path):
    name = '=1,"<script>&'
    source = save(tmp_path, "'`touch hacked`<b>.json", simulated(mazewar, name))
    assert report(tmp_path, source, "--csv", "r.csv", "--html", "r.html").returncode == 0

    with open(tmp_path / "r.csv", newline="") as table:
        rows = list(csv.reader(table))
    assert {len(row) for row in rows} == {4}
    assert f"'{name}-1" in [row[1] for row in rows]

    tags, texts = set(), []
    page = HTMLParser()
    page.handle_starttag = lambda tag, _: tags.add(tag)
    page.handle_data = texts.append
    page.feed((tmp_path / "r.html").read_text())
    assert "svg" in tags and not tags & {"script", "b", "link", "img"}
    assert f"{name}-1" in texts and not (tmp_path / "hacked").exists()


def test_without_gnuplot_the_page_keeps_its_tables_and_says_so(mazewar, tmp_path):
    source = save(tmp_path, "run.json", simulated(mazewar))
    done = report(tmp_path, source, "--html", "r.html", env={"PATH": str(tmp_path)})
    assert done.returncode == 0 and "gnuplot is not installed" in done.stderr
    assert "robot-1" in (tmp_path / "r.html").read_text()


def test_the_users_gnuplot_settings_change_no_chart_and_a_failure_is_quoted(mazewar, tmp_path):
    source = save(tmp_path, "run.json", simulated(mazewar))
    (tmp_path / ".gnuplot").write_text("nonsense\n")
    report(tmp_path, source, "--html", "plain.html")
    report(tmp_path, source, "--html", "odd.html", env={
        "GNUTERM": "nonsense", "GNUPLOT_LIB": "/missing", "HOME": str(tmp_path),
        "LC_ALL": "de_DE.ISO-8859-1", "TMPDIR": "/missing"})
    page = (tmp_path / "odd.html").read_text()
    assert "<svg" in page and page == (tmp_path / "plain.html").read_text()

    (tmp_path / "gnuplot").write_text("#!/bin/sh\necho 'no <b>cerf.so' >&2; exit 127\n")
    for mode, cause in (0o644, "Permission denied"), (0o755, "no <b>cerf.so"):
        (tmp_path / "gnuplot").chmod(mode)
        done = report(tmp_path, source, "--html", "r.html", env={"PATH": str(tmp_path)})
        assert cause in done.stderr and "<b>" not in (tmp_path / "r.html").read_text()


def test_an_hgrm_file_ends_at_the_count_and_the_maximum(mazewar, tmp_path):
    result = simulated(mazewar)
    report(tmp_path, save(tmp_path, "run.json", result), "--hgrm", "out")
    lines = next((tmp_path / "out").glob("*wire_to_applied*")).read_text().splitlines()
    timing = result["latency_us"]["wire_to_applied"]
    assert [float(word) for word in lines[-4].split()] == \
        pytest.approx([timing["max"], 1, timing["count"]])


@pytest.mark.parametrize("text, cause", [
    ("", "line 1"), ('{"schema": 1,\n "x": }', "line 2"), ("[1]", "not a result"),
    ('{"schema": 2}', "newer mazewar"),
])
def test_a_bad_file_is_named_and_costs_no_earlier_report(tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    (tmp_path / "old.html").write_text("kept")
    done = report(tmp_path, "bad.json", "--html", "old.html")
    assert done.returncode == 1 and "bad.json" in done.stderr and cause in done.stderr
    assert (tmp_path / "old.html").read_text() == "kept"


def test_a_report_never_overwrites_its_own_input(mazewar, tmp_path):
    result = simulated(mazewar)
    assert report(tmp_path, save(tmp_path, "a.json", result), "--csv", "./a.json").returncode == 1
    assert json.loads((tmp_path / "a.json").read_text()) == result


@pytest.mark.parametrize("value", ["n/a", "12", None])
def test_a_figure_that_is_not_a_number_is_refused_and_not_read_as_zero(mazewar, tmp_path, value):
    result = simulated(mazewar)
    damaged = {"duration_s": {**result, "duration_s": value},
               "sent": {**result, "packets": {**result["packets"], "sent": value}}}
    for key, copy in damaged.items():
        done = report(tmp_path, save(tmp_path, "damaged.json", copy))
        assert done.returncode == 1 and f'"{key}" is not a number' in done.stderr
