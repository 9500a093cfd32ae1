"""A figure of every track's path, and of its confidence over time."""

import math
from array import array
from pathlib import Path

import numpy as np

from edgetrack.track import Frame
from edgetrack_tools.plots import new_figure, save_figure
from edgetrack_tools.replay.steps import Step
from edgetrack_tools.replay.video import track_colour

_MOST_NAMED = 12  # tracks in the legend


class PathPlot:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._backdrop: Frame | None = None
        self._samples: dict[int, array[float]] = {}  # by id: time, x, y and confidence, frame after frame
        self._labels: dict[int, str] = {}

    def write(self, step: Step) -> None:
        if self._backdrop is None:
            self._backdrop = step.image.copy()
        for track in step.tracks:
            x, y, width, height = track.box
            centre = (math.nan, math.nan) if track.state == "lost" else (x + width / 2, y + height / 2)
            self._samples.setdefault(track.id, array("d")).extend([step.time, *centre, track.confidence])
            self._labels[track.id] = track.label

    def close(self) -> None:
        if self._backdrop is None:
            return
        height, width = self._backdrop.shape[:2]
        figure = new_figure(12, 4.8)
        paths, confidences = figure.subplots(1, 2)
        paths.imshow(self._backdrop[..., ::-1] // 2, extent=(0, width, height, 0))
        for track_id, samples in self._samples.items():
            time, x, y, confidence = np.reshape(samples, (-1, 4)).T
            colour = [level / 255 for level in reversed(track_colour(track_id))]
            paths.plot(x, y, color=colour, linewidth=1.2, marker="o", markevery=[0])
            inwards = (5 if x[0] < width / 2 else -12, 5 if y[0] > height / 2 else -12)
            paths.annotate(str(track_id), (x[0], y[0]), inwards, textcoords="offset points", color="white")
            name = f"{track_id} {self._labels[track_id]}"
            confidences.plot(time, confidence, color=np.multiply(colour, 0.8), linewidth=1, label=name)
        paths.set(title="Paths, over the first frame", xlabel="pixels", xlim=(0, width), ylim=(height, 0))
        confidences.set(title="Confidence", xlabel="seconds", ylim=(-0.02, 1.02))
        confidences.grid(alpha=0.3)
        if 0 < len(self._samples) <= _MOST_NAMED:
            confidences.legend(loc="upper left", bbox_to_anchor=(1, 1))
        save_figure(figure, self._path)
