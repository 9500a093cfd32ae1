"""`edgetrack listen`: what boards publish, as lines or as a live table."""

import argparse
import contextlib
import logging
import math
import signal
import time
from typing import TYPE_CHECKING

from edgetrack.settings.publish import parse_address
from edgetrack_tools import flags
from edgetrack_tools.listening.boards import Boards
from edgetrack_tools.listening.lines import line
from edgetrack_tools.listening.receivers import Arrivals, MqttReceiver, UdpReceiver
from edgetrack_tools.ranges import between

if TYPE_CHECKING:
    from edgetrack_tools.listening.table import LiveTable

_DEFAULT_ADDRESS = "127.0.0.1:5005"

_log = logging.getLogger("edgetrack")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--udp",
        dest="bind",
        metavar="[HOST:]PORT",
        help=f"receive here; a port alone means every address (with no broker: {_DEFAULT_ADDRESS})",
    )
    parser.add_argument("--mqtt", metavar="mqtt://HOST:PORT", help="subscribe to every board on this broker")
    parser.add_argument("--node", metavar="NAME", help="show only this board")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--table", action="store_true", help="a live table, not a line a frame")
    form.add_argument("--json", action="store_true", help="each frame's message as it was sent")
    parser.add_argument(
        "--count", type=between(1, 10**9), default=math.inf, metavar="N", help="stop after this many frames"
    )
    parser.add_argument("--seconds", type=flags.seconds, default=math.inf, help="stop after this long")
    flags.add_settings_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exits 1 if no frame was received."""
    arrivals, boards = Arrivals(), Boards(only=arguments.node)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    began = time.monotonic()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as cleanup:
        _start_receivers(arguments, arrivals, cleanup)
        table = None
        if arguments.table:
            from edgetrack_tools.listening.table import LiveTable

            table = cleanup.enter_context(contextlib.closing(LiveTable(boards)))
        _show(arguments, arrivals, boards, table)
    _log.info("%s", boards.summary(time.monotonic() - began))
    return 0 if boards.received else 1


def _start_receivers(
    arguments: argparse.Namespace, arrivals: Arrivals, cleanup: contextlib.ExitStack
) -> None:
    mqtt = flags.settings_from(arguments).mqtt
    bind = arguments.bind or (None if mqtt.url else _DEFAULT_ADDRESS)
    if bind:
        port = bind.removeprefix(":")
        address = parse_address(f"0.0.0.0:{port}" if port.isdigit() else bind, "--udp")
        cleanup.callback(UdpReceiver(address, arrivals).close)
        _log.info("listening on %s", address)
    if mqtt.url:
        receiver = MqttReceiver(mqtt, arguments.node, arrivals)
        cleanup.callback(receiver.close)
        if receiver.tried.wait(1.0) and receiver.client:
            _log.info("listening to %s", mqtt.url)


def _show(
    arguments: argparse.Namespace, arrivals: Arrivals, boards: Boards, table: "LiveTable | None"
) -> None:
    end = time.monotonic() + arguments.seconds
    while boards.received < arguments.count and (now := time.monotonic()) < end:
        arrival = arrivals.take(timeout=min(0.2, end - now))
        noted = boards.note(arrival) if arrival else None
        if table is not None:
            table.redraw_if_due(now)
        elif arrival and noted and not arguments.json:
            board, message = noted
            print(line(board.node, message), flush=True)
        elif arrival and noted and arrival.kind == "targets":
            print(arrival.payload.decode(errors="replace"), flush=True)
