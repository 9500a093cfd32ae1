"""Accuracy on labelled footage. docs/measurements.md explains the figures.

Each suite takes a clip's folder and the seeds, and yields one set of figures for each run.
"""

import csv
from collections import defaultdict
from dataclasses import replace

import cv2
import numpy as np

from edgetrack.engine import Engine
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools.evaluation.clips import find_clips
from edgetrack_tools.evaluation.metrics import overlap
from edgetrack_tools.evaluation.runs import run_crowd, run_single

TRUE_RATES = {"pets09_s2l1": 7}  # frames a second, where the file says otherwise

# Frames of a clip: the target is seen, then painted out, and after a cut it is back.
SEEN, HIDDEN, BACK = range(40), range(40, 70), range(100, 160)
GRACE_TO_ADMIT, GRACE_TO_FIND, GRACE_TO_START = 5, 15, 5  # frames
ON_TARGET = 0.2  # overlap

PART_REACH = 0.6  # face heights
JOINT_REACH = 0.08 * 1.15  # of the height from nose to ankle, which is about 1 / 1.15 of the body's
VISIBLE = 0.7
LIMBS = {"arms": ("elbow", "wrist"), "legs": ("knee", "ankle")}


def engines(profile, seeds):
    return (Engine(TrackerSettings(profile=profile, seed=seed)) for seed in seeds)


def one_target(folder, seeds):
    (clip,) = find_clips([folder])
    shots = list(clip)
    for name, every in (("single", 1), ("slow", 3)):
        for engine in engines("box", seeds):
            score = run_single(engine, shots[::every]).score
            yield {f"{name} {key}": getattr(score, key) for key in ("success", "precision", "claimed")}
    if len(shots) >= BACK.stop:
        yield from vanishing(shots, seeds)


def painted_out(shot):
    if 1 not in shot.crowd.targets:
        return shot.image
    x, y, w, h = shot.crowd.targets[1]
    hole = np.zeros(shot.image.shape[:2], np.uint8)
    cv2.rectangle(
        hole, (int(x - 0.15 * w), int(y - 0.15 * h)), (int(x + 1.15 * w), int(y + 1.15 * h)), 255, -1
    )

    def shrunk(image):
        return cv2.resize(image, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)

    filling = cv2.inpaint(shrunk(shot.image), shrunk(hole), 2, cv2.INPAINT_TELEA)
    return cv2.copyTo(cv2.resize(filling, hole.shape[::-1]), hole, shot.image.copy())


def vanishing(shots, seeds):
    story = [*SEEN, *HIDDEN, *BACK]
    frames = [painted_out(shots[number]) if number in HIDDEN else shots[number].image for number in story]
    truth = np.array([shots[number].crowd.targets.get(1, (0, 0, 0, 0)) for number in story])
    for engine in engines("box", seeds):
        engine.add(frames[0], truth[0], 0.0)
        tracks = [
            engine.update(frame, shot.time)[0] for frame, shot in zip(frames[1:], shots[1:], strict=False)
        ]
        claims = np.array([True, *(track.state == "tracking" for track in tracks)])
        hits = claims & (overlap(np.array([truth[0], *(track.box for track in tracks)]), truth) > ON_TARGET)
        yield {
            "vanish before": hits[1 : SEEN.stop].mean(),
            "vanish admits": 1 - claims[HIDDEN.start + GRACE_TO_ADMIT : HIDDEN.stop].mean(),
            "vanish found": hits[HIDDEN.stop + GRACE_TO_FIND :].mean() >= 0.5,
        }


def crowd(folder, seeds):
    facts = folder / "facts.txt"
    if facts.exists() and "moving-camera" in facts.read_text().split():
        return
    (clip,) = find_clips([folder])
    shots = list(replace(clip, fps=TRUE_RATES.get(folder.name)))
    for engine in engines("motion", seeds):
        score = run_crowd(engine, shots, min_overlap=0.3).score
        yield {"multi mota": score.mota, "multi idf1": score.idf1}


def labelled_frames(folder, file_name, name_column):
    """Each frame with its time, and its labels' rows by name."""
    rows = defaultdict(dict)
    for row in csv.DictReader((folder / file_name).read_text().splitlines()):
        name = row.pop(name_column)
        rows[int(row["frame"])][name] = {key: float(value) for key, value in row.items()}
    video, frames = cv2.VideoCapture(str(folder / "video.mp4")), []
    while (read := video.read())[0]:
        frames.append((read[1], len(frames) / video.get(cv2.CAP_PROP_FPS), rows[len(frames)]))
    return frames


def middle(x, y, w, h):
    return complex(x + w / 2, y + h / 2)


def signer(folder, seeds):
    frames = labelled_frames(folder, "parts.csv", "part")
    reach = PART_REACH * np.median([parts["face"]["h"] for *_, parts in frames if "face" in parts])
    for engine in engines("hands", seeds):
        hits = defaultdict(list)
        for number, (frame, time, parts) in enumerate(frames):
            tracks = [track for track in engine.update(frame, time) if track.state != "lost"]
            for part, row in parts.items() if number >= GRACE_TO_START else ():
                truth = middle(*(row[key] for key in "xywh"))
                there = {track.label for track in tracks if abs(middle(*track.box) - truth) <= reach}
                if part == "face":
                    hits["hands face"].append(part in there)
                else:
                    hits["hands hands"].append(part in there)
                    hits["hands either_hand"].append(bool(there - {"face"}))
        yield {name: np.mean(values) for name, values in hits.items()}


def limb_hits(labels, joints, limb):
    """Whether each visible joint is in reach, with left and right taken whichever way suits better."""
    ankles = max(labels["left_ankle"]["y"], labels["right_ankle"]["y"])
    reach = JOINT_REACH * (ankles - labels["nose"]["y"])
    names = [f"{side}_{joint}" for side in ("left", "right") for joint in limb]
    crossed = names[len(limb) :] + names[: len(limb)]

    def hits(ours):
        return [
            mine in joints
            and abs(complex(*joints[mine]) - complex(labels[name]["x"], labels[name]["y"])) <= reach
            for name, mine in zip(names, ours, strict=True)
            if name in labels and labels[name]["visibility"] > VISIBLE
        ]

    return max(hits(names), hits(crossed), key=sum)


def figure(folder, seeds):
    frames = labelled_frames(folder, "joints.csv", "joint")
    for engine in engines("body", seeds):
        engine.set_background(cv2.imread(str(next(folder.glob("background*.png")))))
        hits = defaultdict(list)
        for frame, time, labels in frames:
            joints = next((track.joints for track in engine.update(frame, time) if track.state != "lost"), {})
            if all(name in labels for name in ("nose", "left_ankle", "right_ankle")):
                for name, limb in LIMBS.items():
                    hits[f"body {name}"] += limb_hits(labels, joints, limb)
        yield {name: np.mean(values) for name, values in hits.items()}


SUITES = {"body": figure, "multi": crowd, "hands": signer, "single": one_target}  # by the footage's folder
