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
