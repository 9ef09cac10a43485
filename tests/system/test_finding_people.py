"""`mazewar` and `watch`, with no place or game named, go where the people are."""

from program import scores
from test_games import host_game, wait_for_games


def test_a_latecomer_with_two_cables_joins_the_person_and_not_the_robots(lan):
    robots, friend, late = lan.host(), lan.host(), lan.host()
    late.port, late.address = "second", "10.77.0.99"
    late.plug_in("eth1")
    robots.mazewar.start("swarm", "--protocol", "snaked", "--robots", 3, "--interface", "eth0")
    host_game(friend, "snaked", "--name", "bob", "--new")
    games = wait_for_games(late, lambda games: sum(game["players"] or 0 for game in games) >= 4)
    assert [(game["players"], game["people"], game["interface"]) for game in games] == [
        (1, 1, "eth0"), (3, 0, "eth0")]

    screen = late.screen().launch("play", "--name", "ada")

    screen.wait_for(r"\d bob")
    result = screen.quit()
    assert (result["protocol"], set(scores(result))) == ("snaked", {"ada", "bob"})


def test_with_people_in_two_games_the_list_stays_for_a_choice(lan):
    snake, grid, late = lan.host(), lan.host(), lan.host()
    host_game(snake, "snaked", "--name", "bob")
    host_game(grid, "vap1")
    wait_for_games(late, lambda games: [game["people"] for game in games] == [1, 1])

    screen = late.screen().launch("play", "--name", "ada")

    screen.wait_for(r"Snake at .* 1 player \(bob\)", "Grid Clash at ", "several games")
    screen.press("Down", "Down", "Enter")
    screen.wait_for(r"\d bob")
    assert screen.quit()["protocol"] == "snaked"


def test_a_watcher_goes_to_people_who_turn_up_later_and_sends_nothing(lan):
    watcher, friend = lan.host(), lan.host()
    watcher.drop("ip protocol udp", hook="output")
    screen = watcher.screen().launch("watch")
    screen.wait_for(":5244")

    host_game(friend, "ratpack", "--name", "bob", "--port", 5250)

    screen.wait_for("1 peer", ":5250")
    assert watcher.dropped() == 0


def enter_at_once(host, name, record):
    """Presses Enter on "Play" as soon as that shows. `record` gets all that the terminal does."""
    screen = host.screen()
    screen.record(record)
    screen.launch("play", "--name", name)
    screen.wait_for("Play|Resume")
    screen.press("Enter")
    return screen


def test_a_hasty_latecomer_is_taken_to_the_people_after_a_countdown(lan, tmp_path):
    friend, hasty = lan.host(), lan.host()
    host_game(friend, "cs244b", "--name", "bob", "--port", 5246)
    hasty.drop("ip protocol udp")  # so that the key comes first, however slow this machine is
    screen = enter_at_once(hasty, "dan", tmp_path / "dan")
    screen.wait_until_gone("Start a game")

    hasty.drop()

    screen.wait_for(":5246", r"\d bob")
    assert b"ESC stays here" in (tmp_path / "dan").read_bytes()


def test_someone_whose_cable_comes_late_is_taken_to_the_people_and_not_to_himself(lan, tmp_path):
    friend, late = lan.host(), lan.host(plugged_in=False)
    host_game(friend, "snaked", "--name", "bob", "--new")
    screen = enter_at_once(late, "dan", tmp_path / "dan")
    screen.wait_until_gone("Start a game")
    wait_for_games(late, lambda games: [game["people"] for game in games] == [1])

    late.plug_in()

    screen.wait_for(r"\d bob")
    assert screen.quit()["protocol"] == "snaked"
    assert b"(dan)" not in (tmp_path / "dan").read_bytes()
