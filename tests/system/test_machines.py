"""Process limits, launchers, nohup, and the oldest libraries that the build allows."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from program import ALL_PASSED, BINARY, Process, complaint, is_sanitizer_build
from waiting import wait_until

CHECKOUT = Path(__file__).resolve().parents[2]
MIB = 1 << 20
plain_build = pytest.mark.skipif(is_sanitizer_build(), reason="sanitizers reserve terabytes")


def under(mazewar, *prefix):
    """Has the next commands started by `prefix`."""
    prepare = type(mazewar).prepare

    def prepare_with_prefix(arguments, omit=()):
        folder, words = prepare(mazewar, arguments, omit)
        return folder, [*map(str, prefix), *words]

    mazewar.prepare = prepare_with_prefix
    return mazewar


def status_of(pid):
    return dict(re.findall(r"(\w+):\s+(\d+)", Path(f"/proc/{pid}/status").read_text()))


@pytest.mark.parametrize("limit", [20, 64])
def test_a_swarm_that_runs_out_of_descriptors_stops_and_names_the_limit(mazewar, limit):
    run = under(mazewar, "prlimit", f"--nofile={limit}").run(
        "swarm", "--protocol", "snaked", "--robots", 8, "--duration", "2s", omit=["--port"] *
        mazewar.network.isolated)

    assert run.status == 1 and f"`ulimit -n`, which is {limit}" in run.stderr.splitlines()[-1]


@plain_build
@pytest.mark.parametrize("protocol", ["cs244b", "ratpack", "bucket", "vap1"])
def test_a_small_game_with_faults_fits_in_256_mib_of_address_space(mazewar, protocol):
    run = under(mazewar, "prlimit", f"--as={256 * MIB}").run(
        "swarm", "--protocol", protocol, "--robots", 2, "--delay", "5ms", "--duration", "1s",
        omit=["--port"] * mazewar.network.isolated)

    assert run.result()["checks"] == ALL_PASSED


@plain_build
def test_too_little_address_space_is_named_and_never_a_crash(mazewar):
    def reaches_main(limit):
        return subprocess.run(["prlimit", limit, BINARY, "--version"],
                              capture_output=True).returncode == 0

    limits = filter(reaches_main, [f"--as={mib * MIB}" for mib in range(20, 160, 3)])
    started = [under(mazewar, "prlimit", limit).start("watch", "--duration", "100ms")
               for limit in limits]

    for run in started:
        run.wait()
    assert {run.status for run in started} == {0, 1}
    assert all("`ulimit -v`" in run.stderr for run in started if run.status == 1)


def test_huge_pages_are_declined(mazewar):
    run = mazewar.start("watch")
    run.wait_for_stderr("packets received")

    assert status_of(run.pid)["THP_enabled"] == "0"


def test_under_nohup_no_node_outlives_a_killed_swarm(mazewar):
    run = under(mazewar, "nohup").start("swarm", "--robots", 3, "--nodes", 3)
    run.wait_for_stderr("joining")
    children = [Process(pid) for pid in run.child_pids()]

    run.signal(signal.SIGKILL)

    try:
        assert len(children) == 2
        wait_until(lambda: not any(child.running() for child in children), "the nodes to end")
    finally:
        for child in children:
            child.close()


SBATCH = {"SLURM_JOB_ID": "7", "SLURM_PROCID": "0", "SLURM_NTASKS": "4"}
PTY_SHELL = {"SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "40000"}


@pytest.mark.parametrize("launcher, file", [
    ({}, "out.json"),
    ({"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "2", "SLURM_STEP_ID": "0"},
     "out.1.json"),
    (PTY_SHELL, "out.json"),
    ({**PTY_SHELL, "PMI_RANK": "0", "PMI_SIZE": "4", "PMI_JOBID": "7.0"}, "out.json"),
    ({"SLURM_STEP_ID": "4294967290"}, "out.json"),
    ({**PTY_SHELL, "SLURM_PROCID": "3"}, "out.3.json"),
    ({**PTY_SHELL, "OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "2"}, "out.0.json"),
    ({"PMI_RANK": "2", "PMI_SIZE": "3", "SLURM_STEP_ID": "0"}, "out.2.json")])
def test_in_a_slurm_job_only_a_launcher_gives_a_rank(mazewar, tmp_path, launcher, file):
    mazewar.start("swarm", "--robots", 1, "--json", "out.json",
                  env={**SBATCH, **launcher}).wait_for_stderr("mazewar|waiting")

    assert [path.name for path in tmp_path.glob("out*")] == [file]


def test_the_first_task_of_a_step_started_from_sruns_shell_is_a_rank(mazewar, tmp_path):
    under(mazewar, "sh", "-c", 'SLURM_TASK_PID=$$ exec "$@"', "task").start(
        "swarm", "--robots", 1, "--json", "out.json",
        env={**SBATCH, **PTY_SHELL}).wait_for_stderr("mazewar|waiting")

    assert (tmp_path / "out.0.json").exists()


def test_a_benchmarks_own_swarms_are_no_ranks_of_its_job(mazewar):
    bench = mazewar.run("bench", "scale", "--robots", 1, "--nodes", 1, "--duration", "100ms",
                        omit=["--port"] * mazewar.network.isolated,
                        env={"PMI_RANK": "9", "PMI_SIZE": "2"})  # which a swarm would refuse

    assert bench.result()["scale"]


@plain_build
@pytest.mark.parametrize("kernel", ["POSSIBLE=2048", "POSSIBLE=100000"])
def test_a_mask_that_is_large_or_cannot_be_read_stops_no_game(mazewar, tmp_path, kernel):
    subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE", f"-D{kernel}", "-o", "large.so",
                    Path(__file__).with_name("large_machine.c")], cwd=tmp_path, check=True)
    env = {"LD_PRELOAD": str(tmp_path / "large.so")}

    swarm = mazewar.start("swarm", "--robots", 2, "--duration", "100ms", env=env)
    sim = mazewar.run("sim", "--runs", 2, "--duration", "1s", env=env)
    high = mazewar.run("watch", "--cpus", 2047, "--duration", "100ms", env=env)

    assert swarm.result()["checks"] == ALL_PASSED and sim.status == 0
    if kernel == "POSSIBLE=2048":
        assert high.status == 0 and "confined to 2047" in high.stderr
    else:
        assert "Invalid argument" in complaint(high, 2)


def test_a_node_that_is_killed_is_reported_with_the_signal(mazewar):
    run = mazewar.start("swarm", "--robots", 2, "--nodes", 2)
    run.wait_for_stderr("joining")

    Process(run.child_pids()[0]).close()

    assert run.wait() == 1 and "without a result: signal 9" in run.stderr


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is only one processor")
def test_one_processor_is_reported_as_one_and_a_launchers_binding_is_named(mazewar):
    under(mazewar, "taskset", "-c", min(os.sched_getaffinity(0)))

    rank = mazewar.start("swarm", "--robots", 1,
                         env={"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "1"})
    bench = mazewar.run("bench", "scale", "--robots", 1, "--nodes", 1, "--duration", "100ms",
                        omit=["--port"] * mazewar.network.isolated)

    rank.wait_for_stderr("mpirun --bind-to none")
    assert bench.result()["machine"][0]["cores"] == 1


def test_a_histogram_folder_that_cannot_be_made_is_found_before_measuring(mazewar, tmp_path):
    (tmp_path / "file").touch()

    for folder in "file/x", "file":
        run = mazewar.run("bench", "latency", "--hgrm", folder)
        assert "Not a directory" in complaint(run, 1)


def test_a_library_that_is_too_old_stops_the_build(tmp_path):
    script = shutil.copy(CHECKOUT / "third_party/install-packages", tmp_path)
    (tmp_path / "packages.txt").write_text("build zlib1g-dev pc:zlib>=99 Zlib checksums\n")

    done = subprocess.run([script, "build"], capture_output=True, text=True)

    assert done.returncode == 1 and "needs 99 or later" in done.stderr


def test_the_window_uses_nothing_newer_than_the_oldest_sdl():
    found = subprocess.run(["pkg-config", "--variable=includedir", "sdl2"], capture_output=True,
                           text=True)
    if found.returncode != 0:
        pytest.skip("built with WINDOW=no")
    headers = "".join(path.read_text(errors="replace")
                      for path in Path(found.stdout.strip(), "SDL2").glob("*.h"))
    source = "".join(path.read_text() for path in (CHECKOUT / "src/ui/window").glob("*.c"))
    since = {name: tuple(map(int, version.split("."))) for version, name in re.findall(
        r"since (?:SDL|SDL_ttf) (\d+\.\d+\.\d+)(?:(?!\*/).)*\*/\s+"
        r"(?:#define |extern [^(]*?)((?:SDL|TTF)_\w+)[ (]", headers, re.S)}

    used = {name: since[name] for name in re.findall(r"(?:SDL|TTF)_\w+", source) if name in since}
    assert len(used) > 20 and max(used.values()) <= (2, 0, 20), used


def processors_of_threads(pid):
    return {task.joinpath("comm").read_text().strip(): os.sched_getaffinity(int(task.name))
            for task in Path(f"/proc/{pid}/task").iterdir()}


def test_cpus_confines_every_thread_and_a_wrong_list_is_refused(mazewar):
    last = max(os.sched_getaffinity(0))
    run = mazewar.start("watch", "--cpus", last)
    run.wait_for_stderr("packets received")

    assert list(processors_of_threads(run.pid).values()) == [{last}] * 4
    for wrong, cause in ("1-0", "by number"), ("0,", "by number"), ("0-5000", "is not among"):
        assert cause in complaint(mazewar.run("watch", "--cpus", wrong), 2)


def test_a_swarm_that_is_too_much_for_its_machine_is_told_so_beforehand(mazewar):
    run = mazewar.start("swarm", "--robots", 60000, "--rate", 100, "--behaviour", "wander",
                        "--cpus", min(os.sched_getaffinity(0)))

    run.wait_for_stderr(r"need about \d+\.\d processors, and this machine gives us 1;")


def test_too_many_nodes_for_the_machine_are_pointed_to_independent_robots(mazewar):
    run = mazewar.start("swarm", "--robots", 400, "--nodes", 40, "--rate", 1000, "--tick", 1000,
                        "--cpus", min(os.sched_getaffinity(0)))

    run.wait_for_stderr("use fewer --nodes: with --independent, each robot still has its own view")


def test_a_lone_players_packets_are_counted_once_and_never_as_drops(mazewar, peer):
    run = mazewar.start("swarm", "--robots", 1, "--rate", 50, "--duration", "1s")

    result = run.result()

    counts = result["packets"]
    wait_until(lambda: len(peer.datagrams) == counts["sent"], "all that was sent")
    assert counts["received"] == counts["applied"] == counts["sent"]
    assert counts["dropped_socket"] == counts["lost"] == 0 and result["checks"] == ALL_PASSED
    assert result["wakeups"]["receive"] < 5


@plain_build
def test_a_cgroups_limits_are_read_and_named(own_namespace, mazewar):
    script = ('mount -t tmpfs none /sys/fs/cgroup && cd /sys/fs/cgroup && mkdir cpu pids && '
              'echo 77 | tee pids.max >pids/pids.max && echo 50000 100000 >cpu.max && '
              'echo 50000 >cpu/cpu.cfs_quota_us && echo 100000 >cpu/cpu.cfs_period_us && '
              'exec "$@"')
    source = "int pthread_create(void) { return 11; }"  # EAGAIN, as such a cgroup answers
    subprocess.run(["cc", "-shared", "-o", mazewar.folder / "full.so", "-xc", "-"], input=source,
                   text=True, check=True)
    prefix = "unshare", "--mount", "sh", "-c", script, "cgroup"

    busy = under(mazewar, *prefix).start("swarm", "--robots", 60000, "--rate", 100,
                                         "--behaviour", "wander")
    busy.wait_for_stderr(r"this machine gives us 0\.5;")
    busy.signal(signal.SIGKILL)
    full = under(mazewar, *prefix, "env", f"LD_PRELOAD={mazewar.folder}/full.so").run("watch")

    assert full.status == 1 and "allows 77 threads (pids.max" in full.stderr
