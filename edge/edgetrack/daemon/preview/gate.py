"""Who may use the preview: the checks of Host, Origin, token and access."""

import hashlib
import hmac
import ipaddress
import re
import socket
from email.message import Message
from typing import get_args

from edgetrack.errors import SettingsError
from edgetrack.files import read_secret
from edgetrack.settings.daemon import Access, PreviewSettings
from edgetrack.settings.publish import Address

_TOKEN = re.compile(r"[!-~]{12,256}")
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?")
_COOKIE_SECONDS = 30 * 86400


class Gate:
    def __init__(self, settings: PreviewSettings, address: Address) -> None:
        token = read_token(settings)
        self._is_local = is_loopback(address.host)
        if token is None and not self._is_local:
            raise SettingsError(
                f"preview.listen = {address} can be reached from other machines, so it needs a token; "
                "write one with `openssl rand -hex 16 > token`, and set preview.token_file"
            )
        self.secret = None if token is None else _digest(token)  # also the cookie's value
        self._access = settings.access
        self._cookie_name = f"edgetrack-{address.port}"  # browsers share cookies between ports
        own_name = socket.gethostname().lower()
        own_names = [own_name, f"{own_name.partition('.')[0]}.local", address.host]
        self._names = {name.lower() for name in [*settings.hosts, *([] if self._is_local else own_names)]}

    def objection(self, headers: Message) -> str | None:
        """Why a request looks like another site's doing, through a visitor's browser."""
        host = str(headers.get("Host", "")).lower()
        if not self._is_our_host(host):
            return "this Host is not the board's; use its address, or add the name to preview.hosts"
        origin = headers.get("Origin")
        foreign_origin = origin is not None and str(origin).lower() not in (
            f"http://{host}",
            f"https://{host}",
        )
        embedded = (
            headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
            and headers.get("Sec-Fetch-Dest") != "document"
        )
        if foreign_origin or embedded:
            return "requests from other sites are refused; open the preview itself"
        return None

    def admits(self, headers: Message) -> bool:
        if self.secret is None:
            return True
        scheme, _, token = str(headers.get("Authorization", "")).partition(" ")
        cookie = re.search(rf"(?:^|;\s*){self._cookie_name}=([0-9a-f]+)", str(headers.get("Cookie", "")))
        return (scheme.lower() == "bearer" and self.is_token(token)) or (
            cookie is not None and hmac.compare_digest(cookie[1], self.secret)
        )

    def grants(self, needed: Access) -> bool:
        rising = get_args(Access)
        return rising.index(needed) <= rising.index(self._access)

    def is_token(self, text: str) -> bool:
        return self.secret is not None and hmac.compare_digest(_digest(text.strip()), self.secret)

    def cookie(self) -> str:
        return f"{self._cookie_name}={self.secret}; Max-Age={_COOKIE_SECONDS}; HttpOnly; SameSite=Lax"

    def _is_our_host(self, header: str) -> bool:
        """A site can point its own name at this board, but it cannot pose as an address."""
        match = _HOST_HEADER.fullmatch(header)
        if match is None:
            return False
        host = match[1] or match[2]
        return host in self._names or is_loopback(host) or (not self._is_local and _ip(host) is not None)


def read_token(settings: PreviewSettings) -> str | None:
    token = read_secret(settings.token_file, "preview-token", "preview.token_file")
    if token is not None and not _TOKEN.fullmatch(token := token.strip()):
        raise SettingsError(
            "preview.token_file: the token is too short or not plain; "
            "use 12 to 256 ASCII letters, digits or signs, without spaces"
        )
    return token


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host.lower() == "localhost" or ((address := _ip(host)) is not None and address.is_loopback)
