"""The tables of the transports, and `[publish]`."""

import re
from typing import Annotated, ClassVar, NamedTuple, get_args
from urllib.parse import unquote, urlsplit

from msgspec import Meta

from edgetrack.errors import SettingsError
from edgetrack.settings.schema import Section, shown
from edgetrack.settings.tracker import ProfileName

_MQTT_PORTS = {"mqtt": 1883, "mqtts": 8883}


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Broker(NamedTuple):
    address: Address
    tls: bool
    username: str | None
    password: str | None


def parse_address(text: str, key: str) -> Address:
    """`HOST:PORT`, with an IPv6 host in brackets. `key` names the setting in an error."""
    match = re.fullmatch(r"(?:udp://)?(?:\[([0-9A-Za-z:.%]+)\]|([\w.-]+)):([0-9]{1,5})", text.strip())
    if not match or not 0 < int(match[3]) < 65536 or not _is_host(match[1] or match[2]):
        raise SettingsError(
            f"{key} = {shown(text)} is not allowed; use HOST:PORT with a port from 1 to 65535, "
            "such as 127.0.0.1:5005"
        )
    return Address(match[1] or match[2], int(match[3]))


def parse_broker(url: str) -> Broker:
    """`mqtt://[USER[:PASSWORD]@]HOST[:PORT]`, or `mqtts://` for TLS. A bare host means `mqtt://`."""
    url = url.strip() if "://" in url else f"mqtt://{url.strip()}"
    try:
        parts = urlsplit(url)
        port = _MQTT_PORTS[parts.scheme] if parts.port is None else parts.port
        plain = parts.path in ("", "/") and not parts.query and not parts.fragment
        if parts.scheme in _MQTT_PORTS and parts.hostname and _is_host(parts.hostname) and port and plain:
            username, password = (part and unquote(part) for part in (parts.username, parts.password))
            return Broker(Address(parts.hostname, port), parts.scheme == "mqtts", username, password)
    except (KeyError, ValueError):
        pass
    raise SettingsError(
        f"mqtt.url = {shown(url)} is not allowed; use mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS"
    )


def bare_url(url: str | None) -> str:
    """One spelling of a broker's address, without a login. Empty for no broker."""
    if not url:
        return ""
    broker = parse_broker(url)
    return f"{'mqtts' if broker.tls else 'mqtt'}://{broker.address}"


def _is_host(host: str) -> bool:
    try:
        return b" " not in host.encode("idna")
    except UnicodeError:
        return False


class UdpSettings(Section, frozen=True):
    """One JSON datagram a frame."""

    TABLE: ClassVar[str] = "udp"

    to: Annotated[
        tuple[str, ...],
        Meta(max_length=16, description="`HOST:PORT`, or a list of them. Broadcast and multicast work too."),
    ] = ()

    def __post_init__(self) -> None:
        self.addresses()

    def addresses(self) -> list[Address]:
        return [parse_address(text, f"{self.TABLE}.to") for text in self.to]


class OscSettings(UdpSettings, frozen=True):
    """Targets, joints and events as Open Sound Control."""

    TABLE: ClassVar[str] = "osc"


class TuioSettings(UdpSettings, frozen=True):
    """Targets as TUIO 1.1 cursors and blobs. Clients usually listen on port 3333."""

    TABLE: ClassVar[str] = "tuio"


class PublishSettings(Section, frozen=True):
    """What is done to positions before any transport carries them. Events and zones are not affected."""

    smooth: Annotated[bool, Meta(description="Pass boxes and joints through a One Euro filter.")] = False
    min_cutoff: Annotated[
        float, Meta(ge=0.01, le=100, description="The filter's cutoff at rest, in hertz. Lower is steadier.")
    ] = 1.0
    beta: Annotated[
        float,
        Meta(
            ge=0,
            le=1000,
            description="Hertz added to the cutoff at a speed of one picture width a second. Higher lags less.",
        ),
    ] = 20.0
    compensate: Annotated[
        bool, Meta(description="Move each target along its velocity by the time since its capture.")
    ] = False
    lead_ms: Annotated[
        float, Meta(ge=0, le=1000, description="Move it this much further, for the consumer's own delay.")
    ] = 0.0
    max_rate: Annotated[
        float,
        Meta(ge=0, le=1000, description="The most `targets` messages a second. 0: one for every frame."),
    ] = 0.0


class MqttSettings(Section, frozen=True):
    """The broker that carries positions, events, status and commands."""

    url: Annotated[
        str | None, Meta(description="`mqtt://HOST:PORT`, or `mqtts://HOST:PORT` for TLS. Unset: no MQTT.")
    ] = None
    username: Annotated[str | None, Meta(description="Unset: the URL's, else none.")] = None
    password_file: Annotated[
        str | None,
        Meta(
            extra={"path": True},
            description="A file that holds the password. Unset: the systemd credential `mqtt-password`, "
            "else the URL's, else none. Empty: only the URL's.",
        ),
    ] = None
    ca_file: Annotated[
        str | None,
        Meta(
            extra={"path": True},
            description="The authority that signed the broker's certificate. Unset: the system's.",
        ),
    ] = None
    cert_file: Annotated[
        str | None,
        Meta(extra={"path": True}, description="This board's certificate, if the broker asks for one."),
    ] = None
    key_file: Annotated[
        str | None,
        Meta(extra={"path": True}, description="The key of `cert_file`, unless that file holds it."),
    ] = None
    keepalive: Annotated[
        int, Meta(ge=1, le=3600, description="Seconds. A silent broker is given up after twice this.")
    ] = 10
    commands: Annotated[bool, Meta(description="Obey what arrives on the `command` topic.")] = True
    profiles: Annotated[
        tuple[ProfileName, ...],
        Meta(
            max_length=16, description="What the command `profile`, and Home Assistant's select, may choose."
        ),
    ] = get_args(ProfileName)
    home_assistant: Annotated[bool, Meta(description="Appear as a device in Home Assistant.")] = False
    home_assistant_prefix: Annotated[
        str,
        Meta(
            pattern=r"\A[\w.-]{1,64}(/[\w.-]{1,64}){0,7}\Z",
            extra={"allowed": "a topic without wildcards"},
            description="Home Assistant's discovery prefix.",
        ),
    ] = "homeassistant"
    home_assistant_off_delay: Annotated[
        float,
        Meta(ge=0, le=86400, description="Seconds for which a place stays occupied after it has emptied."),
    ] = 30.0
    home_assistant_picture: Annotated[
        bool, Meta(description="Publish a picture of each arrival. Whoever may subscribe can see it.")
    ] = False

    def __post_init__(self) -> None:
        if self.url is not None and not parse_broker(self.url).tls and (self.ca_file or self.cert_file):
            raise SettingsError(
                f"mqtt.url = {shown(self.url)} is not encrypted, yet a certificate is set; use mqtts://"
            )
        if self.home_assistant and self.url is None:
            raise SettingsError("mqtt.home_assistant is on without a broker; set mqtt.url")
        if self.key_file and not self.cert_file:
            raise SettingsError("mqtt.key_file is set without mqtt.cert_file; set both")
