"""`mazewar check` on real sockets and on captures. Each rule is tested on virtual time."""

import signal

import pcap
from cs244b_peer import LEAVING, NICKNAME, NO_PROJECTILE, NORTH, STATE, encode, position
from program import complaint
from waiting import wait_until

OFFLINE = ("--interface", "--port")


def rules_of(result):
    (peer,) = result["peers"]
    return {rule["rule"]: rule for rule in peer["rules"]}


def failed(rules):
    return {name for name, rule in rules.items() if rule["result"] == "fail"}


def test_our_own_client_passes_what_is_provoked(mazewar):
    check = mazewar.start("check")
    client = mazewar.start("swarm", "--robots", 1, "--behaviour", "still", "--name", "ada")
    wait_until(lambda: "now quit your client" in check.stderr, lambda: check.stderr, timeout_s=80)
    client.signal(signal.SIGTERM)
    check.wait_for_stderr("start it again")
    rules = rules_of(check.stop(signal.SIGINT))
    assert not failed(rules)
    for name in ("a Leaving on exit", "admits a hit", "acknowledges every Tagged",
                 "drops old States", "retransmits on request", "10 s of silence end repeats"):
        assert rules[name]["result"] == "pass", rules[name]
    assert rules["projectiles fly straight"]["result"] == "untested"


def test_the_other_dialect_is_named_and_sent_nothing(mazewar, peer):
    check = mazewar.start("check", "--protocol", "cs244b-legacy", "--group", "239.255.24.4")
    check.wait_for_stderr("listening")
    peer.join(b"ada", position(1, 1, NORTH))
    rules = rules_of(check.result(status=1))
    assert failed(rules) == {"packet layout"}
    assert "--protocol cs244b" in rules["packet layout"]["detail"]
    assert "ada" in check.stdout and not peer.datagrams


def test_hearing_no_client_is_a_failure(mazewar):
    check = mazewar.run("check", "--duration", "200ms")
    assert check.result(status=1)["peers"] == []
    assert "no client was heard" in check.stderr


def test_a_capture_gets_the_listening_rules(mazewar, own_namespace, tmp_path):
    packets = [(STATE, position(1, 1, NORTH), NO_PROJECTILE, 0, 3000 * n, n + 1) for n in range(8)]
    packets += [(NICKNAME, b"slow\x1b[2J", 0, 0, 0, 0), (LEAVING, 7 << 40)]
    pcap.write(tmp_path / "slow.pcap", [
        pcap.Datagram(encode(kind, 7 << 40, n, *fields), 5244, time_us=3_000_000 * min(n, 7))
        for n, (kind, *fields) in enumerate(packets)])
    check = mazewar.run("check", "slow.pcap", omit=OFFLINE)
    rules = rules_of(check.result(status=1))
    assert failed(rules) == {"a State every 500 ms", "a Nickname every 5 s"}
    assert rules["a State every 500 ms"]["section"] == "4.1"
    assert "3000 ms" in rules["a State every 500 ms"]["detail"]
    assert rules["a Leaving on exit"]["result"] == "pass"
    assert rules["admits a hit"]["result"] == "untested"
    assert "\x1b" not in check.stdout


def test_a_protocol_with_no_rules_is_refused(mazewar):
    assert "cs244b" in complaint(mazewar.run("check", "--protocol", "ratpack"), 2)
