import json

import pytest

from edgetrack.daemon.commands import MAX_WAITING_COMMANDS, Inbox
from support.daemon import DOOR

DOOR_BOX, SILL_BOX = [540, 120, 90, 120], [10, 180, 60, 70]  # scenery that no robot covers


def ids(message):
    return sorted(target["id"] for target in message["targets"])


def test_each_command_is_obeyed_and_answered(broker, subscribe, start_daemon):
    board = subscribe(broker)
    start_daemon("--source", "demo", "--profile", "box", "--mqtt", broker.url).ready()
    assert ids(board["targets"].next()) == []

    reply = board.command({"command": "add", "box": DOOR_BOX, "ref": "mine"})
    first = reply["id"]
    assert reply == {"v": 1, "ok": True, "command": "add", "ref": "mine", "id": first}
    second = board.command({"command": "add", "box": SILL_BOX})["id"]
    board["targets"].next(lambda message: ids(message) == [first, second])
    assert not board.command({"command": "add", "box": [900, 0, 50, 50]})["ok"]

    assert board.command({"command": "remove", "id": second})["ok"]
    board["targets"].next(lambda message: ids(message) == [first])
    assert not board.command({"command": "remove", "id": second})["ok"]

    assert board.command("pause")["ok"]
    board["targets"].next(lambda message: ids(message) == [])
    assert board["status"].next(lambda status: status["mode"] == "paused")["counts"]["total"] == 0
    assert "resume" in board.command({"command": "add", "box": DOOR_BOX})["error"]
    assert board.command("resume")["ok"]
    board["events"].next(lambda event: event["event"] == "found")

    assert board.command({"command": "reset"})["ok"]
    board["events"].next(lambda event: event["event"] == "ended")
    board["targets"].skip().next(lambda message: ids(message) == [])
    events = board["events"].items
    assert [event["event"] for event in events] == ["new", "new", "ended", "lost", "found", "ended"]
    assert [event["seq"] for event in events] == list(range(6))


def test_retained_and_oversized_commands_change_nothing(broker, subscribe, start_daemon):
    board = subscribe(broker)
    board.publish("edgetrack/test/command", "reset", retain=True)
    start_daemon(*DOOR, "--mqtt", broker.url).ready()
    assert "retained" in board["reply"].next()["error"]
    assert "retained" in board.command("pause", retain=True)["error"]
    board.publish("edgetrack/test/command", "reset" + " " * 2_000_000)  # the broker keeps this from the board
    assert "5005 bytes is too long" in board.command("reset" + " " * 5000)["error"]
    assert board["targets"].skip().take(3)[-1]["targets"]


@pytest.mark.parametrize(
    ("payload", "error"),
    [
        (b"\xff\xfe", "not a JSON object"),
        pytest.param(b"[" * 1000, "not a JSON object", id="deep"),
        (b'{"command": "\xff"}', "not a JSON object"),
        (b"{}", "command is missing"),
        (b"puase", "did you mean pause?"),
        (b'{"command": ["add"]}', "is not allowed"),
        (b'{"command": "add"}', "box is missing"),
        (b'{"command": "add", "box": [1, 2, 3]}', "[x, y, w, h] in pixels"),
        (b'{"command": "add", "box": [1, 2, 3, 1e999]}', "not a JSON object"),
        (b'{"command": "remove", "id": true}', "a whole number"),
        (b'{"command": "reset", "id": 3}', 'reset has no field "id"'),
        (b'{"command": "reset", "ref": {}}', "ref = {} is not allowed"),
    ],
)
def test_malformed_commands_are_refused(payload, error):
    inbox, replies = Inbox(), []
    inbox.submit(payload, replies.append)
    assert inbox.is_empty()
    (reply,) = map(json.loads, replies)
    assert not reply["ok"]
    assert error in reply["error"]


def test_a_flood_of_commands_is_bounded_and_each_is_answered():
    inbox, replies = Inbox(), []
    for _ in range(200):
        inbox.submit(b"reset", replies.append)
    inbox.serve(lambda command: None)
    assert len(replies) == 200
    assert sum(json.loads(reply)["ok"] for reply in replies) == MAX_WAITING_COMMANDS
