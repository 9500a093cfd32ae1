"""What this version offers to programs, a line each. At a release, write it to tests/samples/release-COMMIT/offers.txt:

PYTHONPATH=tests python -m promises.listing
"""

import argparse
import contextlib
import inspect
import re
import tempfile
from pathlib import Path

from msgspec import inspect as kinds

import edgetrack
from edgetrack.settings.loader import Settings
from edgetrack_tools import cli
from support.broker import Mosquitto, Subscriber
from support.daemon import DOOR, Daemon
from support.paths import SAMPLES
from support.preview import PreviewClient

DAEMON_SETTINGS = f"""
status.interval = 1
calibration = {{lens = "{SAMPLES / "lens-v1.json"}", floor = "{SAMPLES / "floor-v1.json"}"}}
mqtt.home_assistant = true
zones = [{{name = "all", polygon = [[0, 0], [1, 0], [1, 1], [0, 1]]}}]
"""
COMMANDS = ("save", "pause", "resume", {"command": "add", "box": [9, 9, 40, 40], "ref": 1})
ROUTES = ("/", "/view", "/metrics", "/command", "/teach", "/follow-colour")
POSTED = ROUTES[3:]


def flags():
    for command in cli.COMMANDS:
        yield from _flags_of(cli._parser(command), "flag edgetrack")


def _flags_of(parser, words):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, below in action.choices.items():
                yield from _flags_of(below, f"{words} {name}")
            continue
        for name in action.option_strings or [f"<{action.dest}>"]:
            yield f"{words} {name}" + " VALUE" * (action.nargs != 0 and bool(action.option_strings))
            yield from (f"{words} {name} {choice}" for choice in action.choices or ())


def settings(kind=None, key=""):
    match kind or kinds.type_info(Settings):
        case kinds.StructType(fields=fields):
            for field in fields:
                name = f"{key}.{field.encode_name}".lstrip(".")
                yield f"setting {name}"
                yield from settings(field.type, name)
        case kinds.LiteralType(values=values):
            yield from (f"setting {key} = {value}" for value in values)
        case kinds.UnionType(types=types):
            for one in types:
                yield from settings(one, key)
        case kinds.Metadata(type=inner) | kinds.CollectionType(item_type=inner):
            yield from settings(inner, key)


def signatures():
    for name in edgetrack.__all__:
        public = getattr(edgetrack, name)
        yield f"python {name}"
        if issubclass(public, Exception):
            continue
        yield from _calls_of(name, public)
        for member in (member for member in vars(public) if not member.startswith("_")):
            yield f"python {name}.{member}"
            if inspect.isroutine(getattr(public, member)):
                yield from _calls_of(f"{name}.{member}", getattr(public, member))


def _calls_of(name, function):
    """Each list of arguments that it takes, so that a new one without a default breaks the promise."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    named = [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    for count in range(sum(p.default is p.empty for p in named), len(named) + 1):
        yield f"python {name}({', '.join(p.name for p in named[:count])})"
    yield from (f"python {name}(..., {p.name}=)" for p in parameters if p.kind is p.KEYWORD_ONLY)
    yield from (f"python {name}(..., **keywords)" for p in parameters if p.kind is p.VAR_KEYWORD)


def messages_and_routes(folder):
    """What a real daemon sends to a real broker, and answers on its page."""
    (folder / "all.toml").write_text(DAEMON_SETTINGS)
    with contextlib.ExitStack() as stack:
        broker = stack.enter_context(contextlib.closing(Mosquitto(folder))).start()
        heard, page = stack.enter_context(contextlib.closing(Subscriber(broker))), PreviewClient()
        arguments = [
            "run",
            "--node",
            "test",
            "--config",
            "all.toml",
            "--mqtt",
            broker.url,
            *DOOR,
            *page.flags,
        ]
        daemon = stack.enter_context(contextlib.closing(Daemon(arguments, folder))).ready()
        heard["events"].next(lambda event: event["event"] == "entered")
        heard["status"].skip().next()
        for route in ROUTES:
            if page.request(route, "{}" if route in POSTED else None).status != 404:
                yield f"route {route}"
        metrics = page.request("/metrics").body.decode()
        yield from (f"metric {name}" for name in re.findall(r"(?m)^edgetrack_(?!temperature)\w+", metrics))
        for command in (*COMMANDS, {"command": "remove", "id": 1}, "reset"):
            reply = heard.command(command)
            yield f"command {reply['command']}: {'ok' if reply['ok'] else 'refused'}"
        daemon.stop()
        heard["availability"].next(lambda word: word == "offline")
    for topic, stream in heard._streams.items():
        yield f"topic {topic}"
        for message in stream.items:
            if topic.startswith("edgetrack/"):
                yield from _fields_of(message, f"field {topic.rpartition('/')[2]} ")
            else:
                yield from (
                    f"entity {name}"
                    for name in re.findall(r"'(?:unique_id|uniq_id)': '(.*?)'", repr(message))
                )


def _fields_of(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}{key}"
            yield from _fields_of(inner, f"{path}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from _fields_of(inner, path)


def offers(folder):
    return sorted({*flags(), *settings(), *signatures(), *messages_and_routes(folder)})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(None):
        lines = offers(Path(scratch))
    print(*lines, sep="\n")
