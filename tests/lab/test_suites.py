"""The suites that hide a target, on a drawn clip."""

import cv2
import numpy as np
import pytest

from lab.measure import jobs_for, runner, summary
from support.stage import backdrop, compose, prop


@pytest.fixture(scope="module")
def footage(tmp_path_factory):
    root = tmp_path_factory.mktemp("footage")
    (folder := root / "single/drift").mkdir(parents=True)
    hall, thing, boxes = backdrop(), prop(1), [(120 + n // 4, 100, 40, 40) for n in range(160)]
    video = cv2.VideoWriter(str(folder / "video.mp4"), cv2.VideoWriter.fourcc(*"mp4v"), 30, hall.shape[1::-1])
    for box in boxes:
        video.write(compose(hall, (thing, box)))
    video.release()
    np.savetxt(folder / "boxes.csv", boxes, delimiter=",")
    return root


@pytest.mark.parametrize(("suite", "comeback"), [("screened", "after"), ("vanish", "found")])
def test_the_target_is_hidden_while_that_is_scored_and_is_there_afterwards(footage, suite, comeback):
    with runner(1) as run:
        figures = summary(run(jobs_for(footage, [suite], 1), [{}])[0])
    assert figures[f"{suite} admits"].mean > 0.9
    assert figures[f"{suite} {comeback}"].mean > 0.9
