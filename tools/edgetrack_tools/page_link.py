"""Prints the link that logs a phone in to the page, and its QR code. The installer runs it."""

import io
import socket
import sys
from pathlib import Path
from urllib.parse import quote

import segno

from edgetrack.daemon.preview.gate import is_loopback, read_token
from edgetrack.errors import EdgetrackError
from edgetrack.settings.loader import load_settings
from edgetrack.settings.publish import Address

_WHITE_ON_BLACK = "\033[97;40m{}\033[0m"  # or a light terminal would show the code as its negative


def main(path: str, *board_addresses: str) -> None:
    """The QR code holds an IP address if there is one, since not every phone finds `.local` names."""
    try:
        preview = load_settings(Path(path)).preview
        address, token = preview.address(), read_token(preview)
    except EdgetrackError as error:
        sys.exit(f"edgetrack: {error}")
    if address is None or is_loopback(address.host) or token is None:
        sys.exit(f"edgetrack: {path} does not open the page to the network")
    hosts = [address.host]
    if address.host in ("0.0.0.0", "::"):
        reachable = [host for host in board_addresses if (":" in host) == (":" in address.host)]
        hosts = [*reachable[:1], f"{socket.gethostname().partition('.')[0]}.local"]
    links = [f"http://{Address(host, address.port)}/?token={quote(token, safe='')}" for host in hosts]
    code = io.StringIO()
    segno.make_qr(links[0]).terminal(code, compact=True)
    print(*map(_WHITE_ON_BLACK.format, code.getvalue().splitlines()), *links, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
