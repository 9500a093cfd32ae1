"""What the page and the command `profile` have changed: a file of its own, laid over the owner's settings."""

import contextlib
import logging
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple
from urllib.parse import quote

import msgspec

from edgetrack.calibration.colour import ColourProfile
from edgetrack.calibration.stored import Stored
from edgetrack.daemon.state import keep, state_folder
from edgetrack.errors import EdgetrackError, InputError, SettingsError
from edgetrack.settings.loader import Override, Settings, load_settings
from edgetrack.settings.publish import MqttSettings, bare_url, parse_broker
from edgetrack.settings.schema import british, shown

_PROFILE, _TAUGHT = "tracker.profile", "tracker.colour.taught"
_URL, _USER, _PASSWORD = "mqtt.url", "mqtt.username", "mqtt.password"
_LONGEST_LOGIN = 1024  # characters of an address, a user's name or a password

# All that can be changed, and the flags' settings that fix each besides its own. No path, source or token.
CHANGEABLE = {
    _PROFILE: ["boxes"],
    "tracker.objects.labels": [],
    "tracker.ignore": [],
    _TAUGHT: ["tracker.colour.file", "tracker.colour.name"],
    "camera.rotate": [],
    "camera.flip": [],
    "zones": [],
    _URL: [],
    _USER: [_URL],
    _PASSWORD: [_URL],
    "mqtt.home_assistant": [],
}

_log = logging.getLogger("edgetrack")


class ChangesFile(Stored, frozen=True):
    KIND: ClassVar[str] = "changes"
    VERSION: ClassVar[int] = 1
    REMEDY: ClassVar[str] = "delete it to forget the page's changes"

    settings: dict[str, Any]  # by the keys of CHANGEABLE


class Layers(NamedTuple):
    """The settings file, then the changes, then the flags: each has the last word over those before it."""

    owners: Settings  # the file and the flags
    file: Path  # of the changes
    changes: Mapping[str, Any] = {}
    flagged: frozenset[str] = frozenset()  # the keys that flags set

    def changed_keys(self) -> list[str]:
        """Those in force."""
        return [key for key in self.changes if not self.is_fixed(key)]

    def is_fixed(self, key: str) -> bool:
        """Whether the command line decides this one of CHANGEABLE."""
        return any(map(self.is_flagged, [key, *CHANGEABLE[key]]))

    def is_flagged(self, key: str) -> bool:
        return any(f"{key}.".startswith(f"{flag}.") for flag in self.flagged)

    def changed(self, values: Mapping[str, object]) -> "Layers":
        """With these changes too. None takes a change back. `settings` checks the result."""
        values = msgspec.to_builtins(dict(values))
        _check(values)
        for key, value in values.items():
            if value is not None and self.is_fixed(key):
                raise InputError(f"{key} is decided by the command line; start edgetrack without that flag")
        if url := values.get(_URL):  # a login that was pasted with the address
            broker = parse_broker(url)
            login = {_USER: broker.username, _PASSWORD: broker.password}
            values |= {key: value for key, value in login.items() if value and not values.get(key)}
            values[_URL] = bare_url(url)
        changes = {**self.changes, **values}
        # A password is kept with the one address that it was given for.
        if values.get(_PASSWORD) and changes.get(_URL) is None:
            changes[_URL] = bare_url(self.owners.mqtt.url)
        elif _PASSWORD not in values and changes.get(_URL) != self.changes.get(_URL):
            changes[_PASSWORD] = None
        return self._replace(changes={key: value for key, value in changes.items() if value is not None})

    def overrides(self) -> dict[str, object]:
        """The settings that the changes come to."""
        values = {key: self.changes[key] for key in self.changed_keys()}
        if values.get(_PROFILE, self.owners.tracker.profile) != self.owners.tracker.profile:
            values |= {"boxes": (), "tracker.appearance": None}  # they were chosen for the owner's profile
        camera = self.owners.camera
        view = values.get("camera.rotate", camera.rotate), values.get("camera.flip", camera.flip)
        if view != (camera.rotate, camera.flip) and "boxes" not in self.flagged:
            values["boxes"] = ()  # their pixels lie elsewhere now
        if values.pop(_TAUGHT, None) is not None:
            values["tracker.colour.file"] = str(*self._colour_files())
        if values.keys() & {_URL, _USER, _PASSWORD}:
            values |= _broker(self.owners.mqtt, values)
            values.pop(_PASSWORD, None)
        return values

    def settings(self) -> Settings:
        if not self.changes:
            return self.owners
        return load_settings(None, self.overrides().items(), msgspec.to_builtins(self.owners))

    def write_colour(self) -> None:
        """The tracker takes a colour as a file, so the one in the changes has a copy beside them."""
        for path, content in self._colour_files().items():
            if not path.exists():
                keep(path, content)

    def save(self) -> None:
        keep(self.file, ChangesFile(dict(self.changes)).encode() if self.changes else None)

    def remove_other_colours(self) -> None:
        with contextlib.suppress(OSError):
            for path in set(self.file.parent.glob("taught-????????.json")) - set(self._colour_files()):
                path.unlink()

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        """Adds to an error that the cause may not be in the settings file."""
        try:
            yield
        except EdgetrackError as error:
            if not (keys := self.changed_keys()):
                raise
            hint = f"{self.file} changes {', '.join(keys)}; delete it to forget that"
            raise type(error)(f"{error} ({hint})") from None

    def _colour_files(self) -> dict[Path, bytes]:
        """One, or none."""
        if _TAUGHT not in self.changes:
            return {}
        content = msgspec.convert(self.changes[_TAUGHT], ColourProfile).encode()
        return {self.file.with_name(f"taught-{zlib.crc32(content):08x}.json"): content}


def read_layers(settings_file: Path | None, flags: Sequence[Override] = ()) -> Layers:
    owners = load_settings(settings_file, flags)
    file = state_folder(settings_file, owners.node) / "changes.json"
    layers = Layers(owners, file, flagged=frozenset(british(key) for key, _ in flags))
    try:
        file.open("rb").close()
    except (FileNotFoundError, NotADirectoryError):
        return layers
    except OSError as error:
        _log.warning("any changes in %s are left out: %s; use sudo", file, error.strerror)
        return layers
    try:
        changes = ChangesFile.load(file).settings
    except InputError as error:
        raise SettingsError(error) from None
    try:
        _check(changes)
    except InputError as error:
        raise SettingsError(f"{file}: {error}; or {ChangesFile.REMEDY}") from None
    layers = layers._replace(changes={key: value for key, value in changes.items() if value is not None})
    with layers.explaining():
        layers.settings()
    return layers


def _check(values: Mapping[str, Any]) -> None:
    """What the settings' own checks do not see."""
    for key, value in values.items():
        if key not in CHANGEABLE:
            raise InputError(f"{shown(key)} cannot be changed here; set it in the settings file")
        if value is None:
            continue
        if key in (_URL, _USER, _PASSWORD):
            if not (isinstance(value, str) and value.isprintable() and len(value) <= _LONGEST_LOGIN):
                raise InputError(f"{key} is not allowed; use a line of at most {_LONGEST_LOGIN} characters")
        elif key == _TAUGHT:
            try:
                msgspec.convert(value, ColourProfile)
            except msgspec.ValidationError as error:
                raise InputError(f"{key} is not a colour ({error}); teach it again") from None


def _broker(owners: MqttSettings, values: Mapping[str, Any]) -> dict[str, object]:
    """The owner's password, wherever it is stored, goes to the owner's address alone."""
    url = bare_url(values.get(_URL, owners.url))
    if not url:
        return {_URL: None, "mqtt.home_assistant": False}
    old, new = parse_broker(owners.url or url), parse_broker(url)
    user = values.get(_USER, owners.username or old.username) or ""
    password = values.get(_PASSWORD)
    settings: dict[str, object] = {_USER: user or None}
    if password is None and url == bare_url(owners.url) and (user or _USER not in values):
        password = old.password
    else:
        settings["mqtt.password_file"] = ""
    if not new.tls:
        settings |= dict.fromkeys(["mqtt.ca_file", "mqtt.cert_file", "mqtt.key_file"])
    login = f"://{quote(user, safe='')}:{quote(password, safe='')}@" if password else "://"
    return settings | {_URL: url.replace("://", login)}
