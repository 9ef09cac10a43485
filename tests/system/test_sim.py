"""The simulator repeats itself exactly, and each fault option does something."""

import pytest

from program import ALL_PASSED


def held_us(result):
    return result["latency_us"]["wire_to_applied"]


def names(result):
    return {player["name"] for player in result["players"]}


# Each effect is false of a run without faults.
EFFECTS = {
    "--loss 20%": lambda run, calm: run["packets"]["injected_loss"] > 0,
    "--delay 100ms": lambda run, calm: held_us(run)["p50"] >= 100_000,
    "--jitter 150ms": lambda run, calm: held_us(run)["max"] > 100_000 > held_us(run)["p50"],
    "--duplicate 20%": lambda run, calm: run["packets"]["injected_copies"] > 0,
    "--reorder 30%": lambda run, calm: run["packets"]["stale"] > calm["packets"]["stale"],
    "--partitions 3": lambda run, calm: run["packets"]["injected_loss"] > 0,
    "--pauses 3": lambda run, calm: run["ticks"]["count"] < calm["ticks"]["count"],
    "--crashes 1": lambda run, calm: len(run["nodes"]) == len(calm["nodes"]) - 1,
    "--churn 2": lambda run, calm: names(run) - names(calm) and names(calm) - names(run),
    "--drift 5%": lambda run, calm: run["ticks"]["count"] != calm["ticks"]["count"],
}


def output(mazewar, *options):
    run = mazewar.run("sim", *options)
    assert run.status == 0, run.stdout
    return run.stdout, (run.folder / "result.json").read_bytes()


@pytest.mark.parametrize("options", [(), ("--runs", 3), ("--loss", "30%", "--churn", 2)],
                         ids=["drawn_faults", "several_runs", "given_faults"])
def test_one_seed_gives_the_same_bytes_and_another_does_not(mazewar, options):
    first, again, other = (output(mazewar, "--seed", seed, *options) for seed in (7, 7, 8))

    assert first == again
    assert first[0] != other[0] and first[1] != other[1]


@pytest.mark.parametrize("fault", EFFECTS)
def test_each_fault_has_an_effect_and_the_game_survives_it(mazewar, fault):
    calm = mazewar.run("sim", "--seed", 3, "--loss", "0%").result()

    result = mazewar.run("sim", "--seed", 3, *fault.split()).result()

    assert EFFECTS[fault](result, calm)
    assert not EFFECTS[fault](calm, calm)
    assert result["checks"] == ALL_PASSED
    assert result["sim"]["failed_seeds"] == []


def test_burst_changes_which_packets_are_lost_but_not_the_share(mazewar):
    even, bursty = (mazewar.run("sim", "--loss", "30%", *burst).result()["packets"]
                    for burst in ((), ("--burst", 8)))

    assert even != bursty
    shares = [packets["injected_loss"] / packets["received"] for packets in (even, bursty)]
    assert shares[1] == pytest.approx(shares[0], abs=0.08)


def test_the_json_has_no_wall_clock_or_memory_figures(mazewar):
    result = mazewar.run("sim").result()

    assert not {"wall_s", "cpu_s", "rss_peak_kib", "heap_kib"} & set(result)
    assert result["latency_us"]["tick_work"]["max"] == 0


def test_runs_is_the_sum_of_single_seeds_that_each_draw_their_own_mix(mazewar):
    singles = [mazewar.run("sim", "--seed", seed).result()["sim"] for seed in range(11, 15)]

    campaign = mazewar.run("sim", "--seed", 11, "--runs", 4).result()["sim"]

    assert len({single["faults"] for single in singles}) == campaign["runs"] == 4
    assert campaign["tags"] == {name: sum(single["tags"][name] for single in singles)
                                for name in campaign["tags"]}
