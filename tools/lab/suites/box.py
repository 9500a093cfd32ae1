"""One given box, never restarted: in plain sight, painted out, and beyond the picture's edge."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain, cycle, islice
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import numpy.typing as npt

from edgetrack.track import Frame
from edgetrack_tools.evaluation.labels import Boxes
from edgetrack_tools.evaluation.metrics import overlap, score_single
from lab.clips import Clip
from lab.suites.base import ON_TARGET, Figures, Goal, Player, Suite

Flags = npt.NDArray[np.bool_]

GRACE = 5  # frames to admit a loss
STORY_FRAMES = 160  # a clip needs so many for its target to be painted out
ABSENCE_SECONDS = 15
LEAST_FRAMES = 20  # in view before an exit, gone, and back again
EDGE_MARGIN = 4  # pixels between the target at first and the cut edge
SCREEN_FRAMES = 110
SCREEN_GRAIN = 40  # pixels of the scene's corner, enlarged to make the screen
SCREEN_SPEED = 0.08  # of its width, a frame
PAINT_MARGIN = 0.15  # box sides


class Run(NamedTuple):
    """A row a frame. The last box stands while none is reported."""

    boxes: Boxes
    claims: Flags  # it said `tracking`
    hits: Flags  # and was on the target
    confidences: npt.NDArray[np.float64]


def follow(player: Player, frames: Iterable[Frame], truth: Boxes, fps: float) -> Run:
    frames = iter(frames)
    player.tracker.add(next(frames), truth[0].tolist(), 0.0)
    tracks = [tracks[0] for tracks in player.play(frames, fps, first=1)]
    boxes = np.array([truth[0], *(track.box for track in tracks)])
    claims = np.array([True, *(track.state == "tracking" for track in tracks)])
    confidences = np.array([1.0, *(track.confidence for track in tracks)])
    return Run(boxes, claims, claims & (overlap(boxes, truth) > ON_TARGET), confidences)


def starts_in_view(clip: Clip) -> bool:
    return not np.isnan(clip.boxes[0, 0])


def single(player: Player, clip: Clip, every: int = 1) -> Figures:
    if not starts_in_view(clip):
        return {}
    truth = clip.boxes[::every]
    run = follow(player, (clip[n] for n in range(0, len(clip), every)), truth, clip.fps / every)
    score = score_single(truth[1:], run.boxes[1:], run.claims[1:])
    return {"auc": score.success, "precision": score.precision, "claimed": score.claimed}


def slow(player: Player, clip: Clip) -> Figures:
    return single(player, clip, every=3)


@cache
def _filling(folder: Path, original: int) -> tuple[tuple[slice, slice], Frame]:
    """The part of an original frame that holds the target, and its surroundings painted over it."""
    clip = _as_shot(folder)
    frame, (x, y, w, h) = clip[original], np.nan_to_num(clip.boxes[original])
    rows, columns = (
        slice(max(int(start - PAINT_MARGIN * side), 0), max(int(start + (1 + PAINT_MARGIN) * side + 1), 0))
        for start, side in ((y, h), (x, w))
    )
    hole = np.zeros(frame.shape[:2], np.uint8)
    hole[rows, columns] = 255
    small_frame, small_hole = (
        cv2.resize(image, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA) for image in (frame, hole)
    )
    painted = cv2.resize(cv2.inpaint(small_frame, small_hole, 2, cv2.INPAINT_TELEA), clip.size)
    return (rows, columns), np.array(painted[rows, columns], np.uint8)


_as_shot = lru_cache(maxsize=1)(Clip)


def painted_out(clip: Clip, number: int) -> Frame:
    original = clip.order[number]
    place, filling = _filling(clip.folder, original)
    frame: Frame = clip.originals[original].copy()
    frame[place] = filling
    return clip.shown(frame)


def interrupted(player: Player, clip: Clip, seen: range, hidden: Sequence[int], back: range) -> Run:
    """Play these frames, then those with the target painted out, then those."""
    frames = chain((clip[n] for n in seen), (painted_out(clip, n) for n in hidden), (clip[n] for n in back))
    return follow(player, frames, clip.boxes[[*seen, *hidden, *back]], clip.fps)


def vanish(player: Player, clip: Clip) -> Figures:
    """Gone for 30 frames, and then a cut to 30 frames later."""
    if len(clip) < STORY_FRAMES or not starts_in_view(clip):
        return {}
    seen, hidden, back = range(40), range(40, 70), range(100, STORY_FRAMES)
    run = interrupted(player, clip, seen, hidden, back)
    return {
        "before": run.hits[1 : seen.stop].mean(),
        "admits": 1 - run.claims[hidden.start + GRACE : hidden.stop].mean(),
        "found": run.hits[-45:].mean() >= 0.5,
    }


def absence(player: Player, clip: Clip) -> Figures:
    """Gone for 15 seconds, while the scene plays to and fro."""
    if len(clip) < STORY_FRAMES or np.isnan(clip.boxes[:STORY_FRAMES]).any():
        return {}
    seen, scene, back = range(60), range(60, STORY_FRAMES), range(70, STORY_FRAMES)
    hidden = list(islice(cycle([*scene, *reversed(scene)]), round(ABSENCE_SECONDS * clip.fps)))
    run = interrupted(player, clip, seen, hidden, back)
    return {
        "admits": 1 - run.claims[len(seen) + GRACE : -len(back)].mean(),
        "found": run.hits[-60:].mean() >= 0.5,
    }


def screened(player: Player, clip: Clip) -> Figures:
    """A screen, twice the target's size, slides over it, stays for 35 frames, and slides on."""
    truth, arrives, leaves = clip.boxes[:SCREEN_FRAMES], 25, 60
    if len(truth) < SCREEN_FRAMES or np.isnan(truth).any():
        return {}
    width, height = (2 * truth[:leaves, 2:].max(axis=0)).astype(int).tolist()
    screen = cv2.resize(clip[0][:SCREEN_GRAIN, :SCREEN_GRAIN], (width, height))

    def shown(number: int) -> Frame:
        x, y, w, h = truth[number]
        aside = SCREEN_SPEED * (min(number - arrives, 0) + max(number - leaves, 0))
        move = np.array([[1, 0, x + w / 2 + (aside - 0.5) * width], [0, 1, y + (h - height) / 2]]).round()
        frame = clip[number].copy()
        cv2.warpAffine(screen, move, clip.size, frame, cv2.INTER_NEAREST, cv2.BORDER_TRANSPARENT)
        return frame

    run = follow(player, map(shown, range(SCREEN_FRAMES)), truth, clip.fps)
    return {"admits": 1 - run.claims[arrives + 2 : leaves].mean(), "after": run.hits[-25:].mean()}


def _comeback(run: Run, gone: Flags, in_view: Flags, least_back: int) -> Figures:
    back = in_view & (np.cumsum(gone) > 0)
    after = {"after": run.hits[back].mean()} if back.sum() >= least_back else {}
    return {"admits": 1 - run.claims[gone].mean(), **after}


def returns(player: Player, clip: Clip) -> Figures:
    """The clip's own labels say that the target is out of sight, and then back."""
    gone = np.isnan(clip.boxes[:, 0])
    if gone[0] or gone.sum() < 2 * GRACE or gone[gone.argmax() :].all():
        return {}
    return _comeback(
        follow(player, (clip[n] for n in range(len(clip))), clip.boxes, clip.fps), gone, ~gone, 1
    )


def exits(player: Player, clip: Clip) -> Figures:
    """One side of the picture is cut off, close to where the target starts: the side where it stays longest."""
    if not starts_in_view(clip):
        return {}
    near, far, size = clip.boxes[:, :2], clip.boxes[:, :2] + clip.boxes[:, 2:], np.array(clip.size)
    inner_near = np.clip(np.nanmin(near[:LEAST_FRAMES], axis=0).astype(int) - EDGE_MARGIN, 0, size)
    inner_far = np.clip(np.nanmax(far[:LEAST_FRAMES], axis=0).astype(int) + EDGE_MARGIN, 0, size)
    axes = np.eye(2, dtype=bool)
    cuts = [(inner_near * axis, size) for axis in axes]
    cuts += [(0 * size, np.where(axis, inner_far, size)) for axis in axes]
    cuts = [(low, high) for low, high in cuts if (3 * (high - low) >= size).all()]
    beyond = [((far <= low) | (near >= high)).any(axis=1) for low, high in cuts]
    if not cuts:
        return {}
    (low, high), outside = max(zip(cuts, beyond, strict=True), key=lambda pair: pair[1].sum())
    gone = np.array([n >= GRACE and outside[n - GRACE : n + 1].all() for n in range(len(clip))])
    if gone.sum() < LEAST_FRAMES:
        return {}
    frames = (clip[n][low[1] : high[1], low[0] : high[0]].copy() for n in range(len(clip)))
    run = follow(player, frames, clip.boxes - [*low, 0, 0], clip.fps)
    return _comeback(run, gone, ((near >= low) & (far <= high)).all(axis=1), LEAST_FRAMES)


SUITES = {
    score.__name__: Suite("single", "box", score) for score in (single, slow, vanish, absence, exits, returns)
} | {"screened": Suite("single", "box", screened, in_gate=False)}
GOALS = {
    "box": Goal(
        ("edgetrack.tracking.tuning", "edgetrack.appearance.learned.tuning"),
        {
            "single auc": 1.0,
            "single claimed": 0.3,
            "slow auc": 0.4,
            "vanish admits": 0.1,
            "vanish found": 0.05,
            "absence admits": 0.2,
            "absence found": 0.1,
            "exits admits": 0.2,
            "exits after": 0.1,
            "screened admits": 0.3,
            "screened after": 0.1,
        },
    )
}
