"""The tracker of the tabu thesis, for comparison: a particle filter, and nothing else."""

from edgetrack.kernels.picture import Picture
from edgetrack.kernels.stopwatch import LEARN
from edgetrack.native import entry
from edgetrack.search.motion import SHORTEST_STEP, diffusion
from edgetrack.tracking.follower import Follower
from edgetrack.tracking.target import ACROSS, DOWN


class ThesisFollower(Follower):
    """It takes the search's answer as it is. It has no doubts, so it never loses a target, nor looks for one."""

    @entry
    def update(self, picture: Picture, time: float, looks: int) -> None:
        seconds, self.time = time - self.time, time
        self.filter.problem.as_published = True
        x, y = self.motion.expected(ACROSS, seconds), self.motion.expected(DOWN, seconds)
        self.gaze.search(picture, x, y, self.region, diffusion(seconds))
        self.appearance.reshape(self.pose, max(seconds, SHORTEST_STEP))
        self.appearance.locate(picture, self.sight, self.pose, self.region)
        self.move_to(self.region.x, self.region.y, seconds)
        self.mark_seen(time)
        self.confidence = max(self.appearance.continuity(self.pose), 0.5)
        self.appearance.learn(self.pose, seconds, self.filter.random)
        self.scene.stopwatch.lap(LEARN)
