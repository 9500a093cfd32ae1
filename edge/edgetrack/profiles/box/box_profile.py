"""The profile `box`: follows the boxes that it is given, and finds none of its own."""

from typing import ClassVar

from edgetrack.tracking.follower import Follower
from edgetrack.tracking.followers import FollowingProfile


class BoxProfile(FollowingProfile):
    NAME: ClassVar[str] = "box"

    def follower_class(self) -> type[Follower]:
        if self.settings.box.system == "follower":
            return Follower
        from edgetrack.profiles.box.thesis import ThesisFollower  # or every first start would compile it

        return ThesisFollower
