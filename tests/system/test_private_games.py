"""With --key-file, only those who have the key can affect a game."""

import codecs
import contextlib
import os
import time

import pytest

from cs244b_peer import (EAST, LEAVING, NO_PROJECTILE, PACKET_BYTES, SOUTH, STATE, TAGGED,
                         TAGGED_ACK, decode, encode, position)
from program import complaint, scores
from screen import score_row
from seal import PHRASE, SEAL_BYTES, SealedPeer, derive_key, seal, unseal
from waiting import wait_until

OTHER_PHRASE = b"quite another pass phrase"
TEXT = PHRASE.decode()
SAVED_FORMS = {
    "bare": PHRASE,
    "bom_crlf": codecs.BOM_UTF8 + PHRASE + b"\r\n",
    "utf16_le": codecs.BOM_UTF16_LE + f"{TEXT}\r\n".encode("utf-16-le"),
    "utf16_be": codecs.BOM_UTF16_BE + f"{TEXT}\n".encode("utf-16-be"),
    "blank_lines": b"\n " + PHRASE + b" \t\n\n",
}


@pytest.fixture
def key(tmp_path):
    """The options of a private game."""
    (tmp_path / "game.key").write_bytes(PHRASE + b"\n")
    return "--key-file", "game.key"


@pytest.fixture
def new_member(network):
    with contextlib.ExitStack() as stack:
        yield lambda secret=PHRASE: stack.enter_context(
            contextlib.closing(SealedPeer(secret, network.port)))


def catch_up(screen, new_member):
    """Returns once the node has dealt with all that was sent before the call."""
    new_member().join(b"last", position(1, 1, EAST))
    screen.wait_for(score_row("last", 0))


def test_players_with_the_same_key_play(play, key):
    ann, bob = play("ann", *key), play("bob", *key, at="9,5,south")
    for screen in ann, bob:
        screen.wait_for(score_row("ann", 0), score_row("bob", 0))

    ann.press("Space")

    for screen in ann, bob:
        screen.wait_for(score_row("ann", 10), score_row("bob", -5))
    assert ann.quit()["packets"]["unauthentic"] == 0


def test_every_datagram_has_the_documented_seal(mazewar, network, peer, key):
    started_ms = time.time() * 1000
    run = mazewar.start("play", *key)
    peer.wait_for(STATE, count=3)
    run.stop()
    peer.drain()

    opened = [unseal(derive_key(PHRASE, network.port), raw) for raw in peer.datagrams]

    assert all(opened)
    assert {len(item.datagram) for item in opened} == {PACKET_BYTES}
    assert decode(opened[-1].datagram).kind == LEAVING
    assert len({(item.sealer, item.counter) for item in opened}) == len(opened)
    assert all(started_ms <= item.wall_ms <= time.time() * 1000 for item in opened)


def test_without_the_key_nobody_can_join_forge_a_tag_or_evict(play, network, peer, new_member, key):
    screen = play("ours", *key)
    member = new_member().join(b"member", position(9, 5, SOUTH))
    ours = member.wait_for(STATE)
    screen.wait_for(score_row("member", 0), score_row("ours", 0))
    screen.press("Space")
    member.wait_for(STATE, lambda state: state.body.score == -1)
    genuine_seal = peer.wait_for(STATE).raw[-SEAL_BYTES:]
    wrong_keys = derive_key(OTHER_PHRASE, network.port), derive_key(PHRASE, network.port ^ 1)
    lies = [encode(STATE, 1234, 1, position(1, 3, EAST), NO_PROJECTILE, 99, 0, 1),
            encode(STATE, member.guid, 9000, position(6, 5, SOUTH), position(5, 5, SOUTH), 0, 0, 1),
            encode(TAGGED, member.guid, 9001, ours.guid),
            encode(LEAVING, member.guid, 9002, member.guid)]
    forgeries = lies + [lie + genuine_seal for lie in lies] + [
        seal(wrong_key, lie, 1, counter, int(time.time() * 1000))
        for wrong_key in wrong_keys for counter, lie in enumerate(lies)]

    for forgery in forgeries:
        peer.send_raw(forgery)

    catch_up(screen, new_member)
    result = screen.quit()
    assert scores(result) == {"ours": -1, "member": 0, "last": 0}
    assert result["packets"]["unauthentic"] == len(forgeries)
    assert member.heard(TAGGED) == member.heard(TAGGED_ACK) == []


@pytest.mark.parametrize("audience", ["the_same_node", "a_later_node"])
def test_a_recording_changes_no_score(play, peer, new_member, key, audience):
    screen = play("ours", *key)
    shooter = new_member()
    shooter.wait_for(STATE)
    shooter.join(b"shooter", position(6, 5, SOUTH))
    shooter.place_projectile(position(5, 5, SOUTH))
    shooter.place_projectile(NO_PROJECTILE)
    screen.wait_for(score_row("ours", -5), score_row("shooter", 11))
    peer.drain()
    recording = list(peer.datagrams)
    expected = {"ours": -5, "shooter": 11, "last": 0}
    if audience == "a_later_node":
        shooter.close()
        screen.quit()
        # It stands where the recorded projectile is.
        screen, expected = play("later", *key), {"later": 0, "last": 0}
        new_member().wait_for(STATE)

    for raw in recording:
        peer.send_raw(raw)

    catch_up(screen, new_member)
    result = screen.quit()
    assert scores(result) == expected
    assert result["packets"]["replayed"] == len(recording)


@pytest.mark.parametrize("fault, message, counter", [
    ("other_key", r"wrong key: 127\.0\.0\.1 .*same --key-file", "unauthentic"),
    ("we_have_none", r"127\.0\.0\.1 is in a private game.*--key-file", "unauthentic"),
    ("they_have_none", r"127\.0\.0\.1 plays on this port without a key", "unauthentic"),
    ("wrong_clock", "right key but the wrong time", "replayed"),
], ids=lambda value: value if value.isidentifier() else "")
def test_a_key_fault_is_reported_as_such(mazewar, peer, new_member, key, fault, message, counter):
    other = peer if fault == "they_have_none" else new_member(
        OTHER_PHRASE if fault == "other_key" else PHRASE)
    other.clock_error_ms = 3_600_000 if fault == "wrong_clock" else 0
    other.join(b"theirs", position(9, 5, SOUTH))

    run = mazewar.start("watch", *(() if fault == "we_have_none" else key))

    run.wait_for_stderr(message)
    result = run.stop()
    assert result["players"] == []
    assert result["packets"][counter] == result["packets"]["received"] > 0


def test_a_wrong_key_on_a_lan_is_not_blamed_on_the_firewall(lan, network, tmp_path, key):
    host, other = lan.host(), lan.host()
    with other.entered():
        member = other.keep(SealedPeer(OTHER_PHRASE, network.port, local=other.address))
    member.join(b"theirs", position(9, 5, SOUTH))
    run = host.mazewar.start("watch", "--key-file", tmp_path / "game.key")
    run.wait_for_stderr(f"wrong key: {other.address}")

    # Progress comes every 3 s, and the advice for an empty network after 8 s.
    wait_until(lambda: run.stderr.count("packets received") >= 5, "12 s of watching")

    assert "firewall" not in run.stderr


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_pass_phrase_is_the_same_key_however_it_was_saved(mazewar, new_member, tmp_path, form):
    (tmp_path / "saved.key").write_bytes(SAVED_FORMS[form])
    new_member().join(b"member", position(9, 5, SOUTH))

    result = mazewar.run("watch", "--key-file", "saved.key", "--duration", "2s").result()

    assert scores(result) == {"member": 0}


def test_a_binary_key_counts_byte_for_byte(mazewar, new_member, tmp_path):
    secret = b" \r\n" + bytes(range(0xE0, 0x100)) + b"\0\n"
    (tmp_path / "binary.key").write_bytes(secret)
    new_member(secret).join(b"member", position(9, 5, SOUTH))

    result = mazewar.run("watch", "--key-file", "binary.key", "--duration", "2s").result()

    assert scores(result) == {"member": 0}


@pytest.mark.parametrize("content, cause", [
    (None, "No such file"), (b"", "at least 16 bytes"), (b"k" * 15 + b"\r\n", "at least 16 bytes"),
    (1 << 32, "over the limit"),
], ids=["missing", "empty", "short", "oversized"])
def test_a_bad_key_file_is_refused_with_a_way_to_make_one(mazewar, tmp_path, content, cause):
    path = tmp_path / "bad.key"
    if isinstance(content, bytes):
        path.write_bytes(content)
    elif content:
        path.touch()
        os.truncate(path, content)

    message = complaint(mazewar.run("watch", "--key-file", path.name), 1)

    assert "bad.key: " in message and cause in message and "/dev/urandom" in message


def test_a_wrong_key_beside_a_phrase_with_accents_names_unicode_normalisation(
        mazewar, new_member, tmp_path):
    (tmp_path / "game.key").write_text("un caf\u00e9 pour chaque rat", "utf-8")
    run = mazewar.start("watch", "--key-file", "game.key")
    run.wait_for_stderr("packets received")

    for phrase, name in ("un cafe\u0301 pour chaque rat", b"other"), (
            "un caf\u00e9 pour chaque rat", b"same"):
        new_member(phrase.encode()).join(name, position(1, 1, EAST))

    run.wait_for_stderr("wrong key.*Copy the file.*Unicode normalisation")
    assert list(scores(run.stop())) == ["same"]
