from dataclasses import replace

import numpy as np
import pytest

from edgetrack.errors import InputError
from edgetrack_tools.evaluation.clips import find_clips
from edgetrack_tools.evaluation.labels import read_boxes, read_mot
from support.clips import SIDE, square_box, square_frame, write_pictures, write_video

BOXES = [square_box(index) for index in range(4)]


def write_rows(path, row):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(row(index, *box) + "\n" for index, box in enumerate(BOXES)))


@pytest.mark.parametrize(
    ("pictures", "labels", "row"),
    [
        ("img", "groundtruth_rect.txt", lambda _, x, y, w, h: f"{x + 1}\t{y + 1}\t{w}\t{h}"),
        ("img", "groundtruth_rect.2.txt", lambda _, x, y, w, h: f"{x + 1} {y + 1} {w} {h}"),
        (
            ".",
            "groundtruth.txt",
            lambda _, x, y, w, h: f"{x},{y + 9},{x + 9},{y},{x + w},{y + 9},{x},{y + h}",
        ),
        ("color", "groundtruth.txt", lambda _, x, y, w, h: f"m{x},{y},{w},{h},3,5,7,9,2"),
        ("img1", "gt/gt.txt", lambda index, x, y, w, h: f"{index + 1},1,{x + 1},{y + 1},{w},{h},1,1,0.8"),
        (
            "video.mp4",
            "gt.txt",
            lambda index, x, y, w, h: f"{index + 1},1,{x + 1},{y + 1},{w},{h},1,-1,-1,-1",
        ),
        ("video.mp4", "boxes.csv", lambda _, x, y, w, h: f"{x},{y},{w},{h}"),
    ],
)
def test_every_layout_gives_the_same_boxes(tmp_path, pictures, labels, row):
    folder = tmp_path / "set" / "train" / "walk"
    (write_video if pictures.endswith(".mp4") else write_pictures)(folder / pictures, 4)
    write_rows(folder / labels, row)
    (folder / "groundtruth_rect.1.txt").touch()
    [clip] = find_clips([tmp_path / "set", folder])
    assert clip.name.startswith("walk")
    assert [shot.crowd.targets for shot in clip] == [{1: box} for box in BOXES]
    assert [shot.time for shot in clip] == pytest.approx(np.arange(4) / 30)


def test_copies_keep_labels_on_their_target(tmp_path):
    write_pictures(tmp_path, 4)
    write_rows(tmp_path / "boxes.csv", lambda _, *box: ",".join(map(str, box)))
    (tmp_path / "sequence").write_text("format=default\nfps=10\n")
    clip = replace(find_clips([tmp_path])[0], every=2).mirrored().reversed()
    assert len(clip) == 2
    assert [shot.time for shot in clip] == [0, 0.2]
    for shot, index in zip(clip, (2, 0), strict=True):
        x, y, _, _ = map(int, shot.crowd.targets[1])
        assert (shot.image == square_frame(index)[:, ::-1]).all()
        assert (shot.image[y : y + SIDE, x : x + SIDE][:, ::-1] == square_frame(0)[30:62, 20:52]).all()


def test_too_few_rows_are_warned_of(tmp_path, caplog):
    write_pictures(tmp_path, 6)
    write_rows(tmp_path / "boxes.csv", lambda _, *box: ",".join(map(str, box)))
    assert len(list(find_clips([tmp_path])[0])) == 4
    assert "4 rows for 6 frames" in caplog.text


def test_an_unlabelled_video_does_not_stand_for_clips_in_other_folders(tmp_path):
    video = write_video(tmp_path / "other" / "video.avi", 4)
    write_rows(video.with_name("boxes.csv"), lambda _, x, y, w, h: f"{x},{y},{w},{h}")
    assert [clip.name for clip in find_clips([video])] == ["other"]
    with pytest.raises(InputError, match="holds no labelled clip"):
        find_clips([write_video(tmp_path / "mine.avi", 4)])


def test_each_way_of_saying_absent_is_understood(tmp_path):
    (tmp_path / "boxes.csv").write_text("1,2,3,4\nNaN,NaN,NaN,NaN\n0,0,0,0\n-1,-1,-1,-1\n0\n1,2,3,4\n")
    assert np.isnan(read_boxes(tmp_path / "boxes.csv")[:, 0]).tolist() == [0, 1, 1, 1, 1, 0]


def test_mot_rows_that_do_not_count_are_left_out(tmp_path):
    (tmp_path / "gt.txt").write_text("1,1,1,1,5,5,1,1,1\n1,2,11,1,5,5,0,7,1\n1,3,21,1,5,5,0,3,1\n")
    crowd = read_mot(tmp_path / "gt.txt")[0]
    assert (crowd.targets, crowd.distractors) == ({1: (0, 0, 5, 5)}, [(10, 0, 5, 5)])


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_boxes, "1,2,3,4\n1,2,3\n", "line 2: there are 3 values"),
        (read_boxes, "1,2,3,4\n1,2,-3,4\n", "line 2: the box has a negative size"),
        (read_boxes, "1,2,3,4\n", "under two boxes"),
        (read_mot, "0,1,1,1,5,5\n", "frames count from 1"),
        (read_mot, "1,1,1,1,5,5\n1,1,9,9,5,5\n", "line 2: id 1 is in frame 1 twice"),
    ],
)
def test_bad_labels_are_refused_by_line(tmp_path, read, text, cause):
    (tmp_path / "labels").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "labels")


@pytest.mark.parametrize("line", ["frameRate=12.5", "  frameRate\t= 12,5", 'FPS = "12.5"'])
def test_a_stated_rate_is_read_however_it_was_typed(tmp_path, line):
    write_pictures(tmp_path, 4)
    write_rows(tmp_path / "boxes.csv", lambda _, *box: ",".join(map(str, box)))
    (tmp_path / "seqinfo.ini").write_text(f"[Sequence]\n{line}\n")
    assert [shot.time for shot in find_clips([tmp_path])[0]] == pytest.approx(np.arange(4) / 12.5)
