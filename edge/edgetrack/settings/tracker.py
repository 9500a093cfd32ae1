"""The tracker's settings: the `[tracker]` table of a settings file, and `Tracker`'s keywords."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from edgetrack.limits import MAX_PARTICLES, MAX_ROUNDS, MAX_TARGETS
from edgetrack.settings.body import BodySettings
from edgetrack.settings.box import BoxSettings
from edgetrack.settings.crowd import ColourSettings, MotionSettings
from edgetrack.settings.detected import DetectorSettings, FaceSettings, ObjectsSettings
from edgetrack.settings.hands import HandsSettings, SkinSettings
from edgetrack.settings.schema import Section
from edgetrack.settings.sequence import SequenceSettings
from edgetrack.settings.zones import Polygon, check_ignored

ProfileName: TypeAlias = Literal["box", "face", "objects", "motion", "colour", "hands", "body"]
SearchName: TypeAlias = Literal[
    "tabu", "plain", "scatter", "relink", "swarm", "swarm-only", "annealed", "evolution", "kernel"
]
AppearanceName: TypeAlias = Literal["learned", "sequence", "histogram", "face", "skin", "silhouette"]


class TrackerSettings(Section, frozen=True):
    """What to follow, and how."""

    profile: Annotated[
        ProfileName | None,
        Meta(
            description="What to follow. Unset: `box` when a box is given, `motion` on the demo, else `face`."
        ),
    ] = None
    seed: Annotated[
        int, Meta(ge=0, le=2**32 - 1, description="The same frames, times and seed give the same tracks.")
    ] = 1
    search: Annotated[
        SearchName | None, Meta(description="Where to look next. Unset: the profile's own.")
    ] = None
    appearance: Annotated[
        AppearanceName | None, Meta(description="How a position is scored. Unset: the profile's own.")
    ] = None
    particles: Annotated[
        Annotated[int, Meta(ge=3, le=MAX_PARTICLES)] | None,
        Meta(description="Particles a target. Unset: the profile's own."),
    ] = None
    rounds: Annotated[
        Annotated[int, Meta(ge=1, le=MAX_ROUNDS)] | None,
        Meta(description="Rounds of search a frame. Unset: the profile's own, else the search's."),
    ] = None
    max_targets: Annotated[
        Annotated[int, Meta(ge=1, le=MAX_TARGETS)] | None,
        Meta(description="Targets at once; memory for them is taken at start-up. Unset: the profile's own."),
    ] = None
    confirm_seconds: Annotated[
        float,
        Meta(ge=0, le=60, description="A target that was found, not given, is published after this long."),
    ] = 0.1
    coast_seconds: Annotated[
        float, Meta(ge=0, le=60, description="An unseen target is `coasting` for this long, and then `lost`.")
    ] = 0.5
    forget_seconds: Annotated[
        float,
        Meta(
            ge=0, le=86400, description="An unseen target ends after this long, unless it was given by a box."
        ),
    ] = 5.0
    ignore: Annotated[
        tuple[Polygon, ...],
        Meta(max_length=32, description="Polygons in which no target is found, each a list of corners."),
    ] = ()
    box: BoxSettings = BoxSettings()
    face: FaceSettings = FaceSettings()
    objects: ObjectsSettings = ObjectsSettings()
    detector: DetectorSettings = DetectorSettings()
    motion: MotionSettings = MotionSettings()
    colour: ColourSettings = ColourSettings()
    sequence: SequenceSettings = SequenceSettings()
    body: BodySettings = BodySettings()
    skin: SkinSettings = SkinSettings()
    hands: HandsSettings = HandsSettings()

    def __post_init__(self) -> None:
        check_ignored(self.ignore)
