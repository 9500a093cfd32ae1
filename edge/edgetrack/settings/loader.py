"""The settings file: typed, versioned TOML, with values from the command line laid over it."""

import re
import socket
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import msgspec
from msgspec import Meta
from msgspec import inspect as kinds

from edgetrack.errors import InputError, SettingsError
from edgetrack.files import MAX_LEVELS, read_nested
from edgetrack.limits import MAX_TARGETS
from edgetrack.settings import schema
from edgetrack.settings.calibration import CalibrationSettings
from edgetrack.settings.camera import CameraSettings, source_kind
from edgetrack.settings.daemon import IdleSettings, PreviewSettings, RingSettings, StatusSettings
from edgetrack.settings.publish import MqttSettings, OscSettings, PublishSettings, TuioSettings, UdpSettings
from edgetrack.settings.schema import Section, shown
from edgetrack.settings.tracker import ProfileName, TrackerSettings
from edgetrack.settings.zones import Zone

VERSION = 1

Override: TypeAlias = tuple[str, object]  # a dotted key, and its value
_Length: TypeAlias = Annotated[float, Meta(gt=0)]
_Box: TypeAlias = Annotated[
    tuple[float, float, _Length, _Length],
    Meta(extra={"allowed": "[x, y, w, h] in pixels, with w and h above 0"}),
]


def _host_name() -> str:
    return re.sub(r"[^\w-]", "-", socket.gethostname().partition(".")[0])[:64] or "edgetrack"


class Settings(Section, frozen=True):
    """Everything that a settings file can say."""

    version: Annotated[
        int,
        Meta(ge=1, le=VERSION, extra={"allowed": str(VERSION)}, description="The version of this format."),
    ] = VERSION
    node: Annotated[
        str,
        Meta(
            pattern=r"\A\w[\w.-]{0,63}\Z",
            extra={
                "allowed": "1 to 64 letters, digits, dots, hyphens or underscores",
                "default": "the host name",
            },
            description="This board's name in messages and topics. Each daemon on a broker needs its own.",
        ),
    ] = msgspec.field(default_factory=_host_name)
    boxes: Annotated[
        tuple[_Box, ...], Meta(max_length=MAX_TARGETS, description="Targets to follow from the first frame.")
    ] = ()
    camera: CameraSettings = CameraSettings()
    tracker: TrackerSettings = TrackerSettings()
    zones: Annotated[tuple[Zone, ...], Meta(max_length=32)] = ()
    calibration: CalibrationSettings = CalibrationSettings()
    publish: PublishSettings = PublishSettings()
    udp: UdpSettings = UdpSettings()
    mqtt: MqttSettings = MqttSettings()
    osc: OscSettings = OscSettings()
    tuio: TuioSettings = TuioSettings()
    preview: PreviewSettings = PreviewSettings()
    ring: RingSettings = RingSettings()
    idle: IdleSettings = IdleSettings()
    status: StatusSettings = StatusSettings()

    def __post_init__(self) -> None:
        names = [zone.name for zone in self.zones]
        for name in names:
            if names.count(name) > 1:
                raise SettingsError(f"two zones are named {shown(name)}; give each its own name")


def load_settings(
    path: Path | None = None, overrides: Iterable[Override] = (), base: Mapping[str, object] | None = None
) -> Settings:
    """The settings in force: defaults, then the file, then the overrides. The profile is always set.

    `base` holds tables that apply where the file has none, such as a recording's.
    """
    values = {} if path is None else read_settings_file(path)
    merged = {**(base or {}), **values}
    for key, value in overrides:
        merged = _with_value(merged, schema.british(key).split(".", MAX_LEVELS), value)
    try:
        settings = schema.convert(merged, Settings)
    except SettingsError as error:
        raise SettingsError(f"{path}: {error}" if _fault_in(values) == str(error) else error) from None
    tracker = msgspec.structs.replace(settings.tracker, profile=_profile(settings))
    if tracker.profile == "body" and tracker.body.lens is None:
        body = msgspec.structs.replace(tracker.body, lens=settings.calibration.lens)
        tracker = msgspec.structs.replace(tracker, body=body)
    return msgspec.structs.replace(settings, tracker=tracker)


def _profile(settings: Settings) -> ProfileName:
    if settings.tracker.profile is not None:
        return settings.tracker.profile
    if settings.boxes:
        return "box"
    return "motion" if source_kind(settings.camera.source) == "demo" else "face"  # the demo has no faces


def _fault_in(values: Mapping[str, object]) -> str | None:
    try:
        schema.convert(values, Settings)
    except SettingsError as error:
        return str(error)
    return None


def read_settings_file(path: Path) -> dict[str, Any]:
    """Its tables, not yet checked, with keys in our spelling and paths made absolute."""
    try:
        text = read_nested(path)
        values = tomllib.loads(text)
    except InputError as error:
        raise SettingsError(error) from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path} is not valid TOML: {error}; {_syntax_remedy(text, error)}") from None
    except ValueError:
        raise SettingsError(f"{path} holds a value too large to read; is it the right file?") from None
    version = values.get("version")
    if isinstance(version, int) and version > VERSION:
        raise SettingsError(
            f"{path} has version = {version}, but this edgetrack reads up to {VERSION}; upgrade edgetrack"
        )
    try:
        return _anchored_values(values, path.absolute().parent)
    except SettingsError as error:
        raise SettingsError(f"{path}: {error}") from None


def _syntax_remedy(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.rstrip().rpartition("\n")[2] if place is None else text.split("\n")[int(place[1]) - 1]
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return "replace its curly quotes with straight ones"
    if re.search("[\u00a0\u200b\u202f\u3000\ufeff]", line):
        return "replace its invisible or non-breaking spaces with plain ones"
    if line.startswith("```"):
        return "delete the lines of backticks around it"
    if "\\" in line:
        return "put a path with backslashes in single quotes"
    if re.search(r"=\s*\d+,\d", line):
        return "write decimals with a point, and lists in square brackets"
    return 'write key = value once each, with text in "quotes" and true or false in lower case'


def _anchored_values(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The values with every file's path made relative to the settings file's folder."""
    anchored: dict[str, Any] = _anchored(values, kinds.type_info(Settings), folder)
    camera = anchored.get("camera")
    source = camera.get("source") if isinstance(camera, dict) else None
    if type(source) in (str, int) and source != "" and source_kind(str(source), folder) == "file":
        return _with_value(anchored, ["camera", "source"], _beside(folder, str(source)))
    return anchored


def _anchored(value: Any, kind: kinds.Type, folder: Path) -> Any:
    core, notes = schema.bare(kind), schema.notes(kind)
    if isinstance(value, str) and value and notes.get("path") and value not in notes.get("names", ()):
        return _beside(folder, value)
    if isinstance(value, list) and isinstance(core, kinds.VarTupleType):
        return [_anchored(item, core.item_type, folder) for item in value]
    if isinstance(value, dict) and isinstance(core, kinds.StructType):
        known = {field.encode_name: field.type for field in core.fields}
        items = schema.respelled(value).items()
        return {key: _anchored(item, known.get(key, kinds.AnyType()), folder) for key, item in items}
    return value


def _beside(folder: Path, path: str) -> str:
    return str(Path(path).expanduser() if path.startswith("~/") else folder / path)


def _with_value(table: object, keys: list[str], value: object) -> dict[str, Any]:
    """A copy of nested tables with one value set."""
    copy = dict(table) if isinstance(table, dict) else {}
    first, *rest = keys
    copy[first] = _with_value(copy.get(first), rest, value) if rest else value
    return copy
