"""The profile `box`: follows the boxes that it is given, and finds none of its own."""

from typing import ClassVar

from edgetrack.tracking.followers import FollowingProfile


class BoxProfile(FollowingProfile):
    NAME: ClassVar[str] = "box"
