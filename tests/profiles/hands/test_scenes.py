"""The profile `hands` on drawn scenes, through the public tracker and the real face detector."""

import logging
import math

import cv2
import numpy as np
import pytest

from edgetrack import Tracker
from edgetrack.engine import Engine
from edgetrack.settings.tracker import TrackerSettings
from support.signer import BELOW, FACE, HEIGHT, TONES, WIDTH, Signer, glide, picture, with_noise

FPS = 30
SETTLING = 5  # frames
NEAR = 0.4 * FACE
HANDS = ("right_hand", "left_hand")


def centre(track):
    x, y, w, h = track.box
    return x + w / 2, y + h / 2


def play(frames, **settings):
    tracker = Tracker("hands", **settings)
    return [
        {track.label: track for track in tracker.update(frame, number / FPS)}
        for number, frame in enumerate(with_noise(frames))
    ]


def act(rights, lefts, props=(), settings=None, **looks):
    people = [Signer(right=right, left=left, **looks) for right, left in zip(rights, lefts, strict=True)]
    return people, play((picture(person, props=props) for person in people), **settings or {})


def astray(people, seen, label, first=SETTLING, last=None, near=NEAR):
    """The frames in which a part is lost or away from its place."""
    return [
        number
        for number in range(first, last or len(seen))
        if (track := seen[number].get(label)) is None
        or track.state == "lost"
        or math.dist(centre(track), people[number].parts()[label]) > near
    ]


def states(seen, label):
    return [tracks[label].state if label in tracks else None for tracks in seen]


def waving():
    rights = glide((0, 120, 150), (14, 80, 95), (28, 135, 130), (40, 110, 110))
    lefts = glide((0, 195, 140), (12, 190, 125), (26, 245, 100), (40, 200, 140))
    return rights, lefts


@pytest.mark.parametrize("short_sleeves", [False, True])
@pytest.mark.parametrize("tone", TONES)
def test_face_and_hands_are_found_and_followed(tone, short_sleeves):
    people, seen = act(*waving(), tone=tone, short_sleeves=short_sleeves)
    for label in ("face", *HANDS):
        assert astray(people, seen, label) == []
        assert len({tracks[label].id for tracks in seen[SETTLING:]}) == 1


def test_a_mirrored_camera_keeps_the_persons_own_sides():
    people = [Signer(right=right, left=left) for right, left in zip(*waving(), strict=True)]
    last = play((picture(person)[:, ::-1] for person in people), hands={"mirrored": True})[-1]
    for label in HANDS:
        x, y = people[-1].parts()[label]
        assert math.dist(centre(last[label]), (WIDTH - x, y)) < NEAR


@pytest.mark.parametrize("short_sleeves", [False, True])
def test_a_hand_over_the_face_takes_neither_its_place_nor_its_track(short_sleeves):
    rights = glide((0, 115, 140), (8, 115, 140), (22, 158, 62), (50, 162, 60), (64, 100, 110), (72, 100, 120))
    people, seen = act(rights, [(205, 140)] * len(rights), short_sleeves=short_sleeves)
    assert astray(people, seen, "face", near=0.3 * FACE) == []
    assert len({tracks["face"].id for tracks in seen[SETTLING:]}) == 1
    assert astray(people, seen, "right_hand", near=0.6 * FACE) == []
    assert astray(people, seen, "left_hand") == []
    assert [track.state for track in seen[-1].values()] == ["tracking"] * 3


@pytest.mark.parametrize("short_sleeves", [False, True])
@pytest.mark.parametrize("gap", [0, 14, 36])
def test_crossing_hands_keep_their_sides(gap, short_sleeves):
    high, low = 125 - gap / 2, 125 + gap / 2
    rights = glide((0, 110, high), (8, 110, high), (30, 195, high), (60, 195, high), (82, 110, high))
    lefts = glide((0, 210, low), (8, 210, low), (30, 125, low), (60, 125, low), (82, 210, low))
    people, seen = act(rights, lefts, short_sleeves=short_sleeves)
    for label in HANDS:
        assert astray(people, seen, label, 28, 62) == []
        assert astray(people, seen, label, 78) == []


def test_hands_that_touch_and_part_keep_their_sides():
    rights = glide((0, 110, 130), (6, 110, 130), (18, 148, 125), (40, 148, 120), (52, 105, 130))
    people, seen = act(rights, [(WIDTH - x, y) for x, y in rights])
    for label in HANDS:
        assert astray(people, seen, label) == []


@pytest.mark.parametrize(
    ("exit_point", "short_sleeves"),
    [
        ((105, BELOW), False),
        ((105, BELOW), True),
        ((-45, 140), False),
        ((-45, 140), True),
    ],
)
def test_a_hand_that_leaves_is_lost_and_is_picked_up_when_it_returns(exit_point, short_sleeves):
    rights = glide(
        (0, 100, 130), (8, 100, 130), (22, *exit_point), (55, *exit_point), (69, 95, 125), (74, 95, 125)
    )
    people, seen = act(rights, [(190, 135)] * len(rights), short_sleeves=short_sleeves, face=(140, 58))
    right = states(seen, "right_hand")
    outside = [number for number, (x, y) in enumerate(rights) if x < -18 or y > 258]
    assert "tracking" not in {right[number] for number in outside}
    assert set(right[40:55]) == {"lost"}
    assert astray(people, seen, "right_hand", 67) == []
    assert seen[-1]["right_hand"].id == seen[SETTLING]["right_hand"].id
    assert astray(people, seen, "left_hand") == []


@pytest.mark.parametrize("short_sleeves", [False, True])
def test_one_hand_is_never_reported_twice(short_sleeves):
    rights = glide((0, 115, 140), (15, 150, 115), (30, 185, 130), (45, 110, 120))
    people, seen = act(rights, [(215, BELOW)] * len(rights), short_sleeves=short_sleeves)
    assert astray(people, seen, "right_hand") == []
    assert "tracking" not in states(seen, "left_hand")


@pytest.mark.parametrize("prop", [(20, 90, 34, 34), (0, 20, 75, 200)], ids=["hand-sized", "door"])
def test_skin_coloured_scenery_is_no_hand(prop):
    rights = glide((0, 115, 150), (12, 110, 110), (26, 110, BELOW), (60, 110, BELOW))
    people, seen = act(rights, [(205, 140)] * len(rights), props=[(*prop, TONES["light"])])
    assert astray(people, seen, "right_hand", 8, 16) == []
    assert "tracking" not in states(seen, "right_hand")[24:]


def test_no_hand_is_found_in_an_ignored_part():
    _, seen = act(*waving(), settings={"ignore": [[(0.54, 0.3), (1, 0.3), (1, 1), (0.54, 1)]]})
    assert set(seen[-1]) == {"face", "right_hand"}


def test_a_person_leaves_and_another_arrives():
    def walker(x, **looks):
        return Signer(face=(x, 58), right=(x - 45, 135), left=(x + 45, 135), **looks)

    first = [walker(x) for x, _ in glide((0, 160, 0), (10, 160, 0), (45, 420, 0), (70, 420, 0))]
    second = [walker(x, tone="dark", beard=True) for x, _ in glide((0, -100, 0), (30, 150, 0), (70, 160, 0))]
    people = first + second
    seen = play(map(picture, people), forget_seconds=1.5)
    assert astray(people, seen, "face", last=26) == []
    assert {track.state for tracks in seen[55:70] for track in tracks.values()} == {"lost"}
    for label in ("face", *HANDS):
        assert astray(people, seen, label, len(people) - 10) == []
        assert seen[-1][label].id > max(track.id for track in seen[SETTLING].values())


def test_an_empty_room_ends_every_track():
    seen = play([picture(Signer())] * 8 + [picture()] * 25, coast_seconds=0.2, forget_seconds=0.5)
    assert len(seen[7]) == 3
    assert seen[-1] == {}


def test_another_person_passing_in_front_does_not_take_the_face():
    passing = glide((0, -90, 66), (8, -90, 66), (56, 410, 66), (70, 410, 66))
    other = [Signer((x, y), (x - 55, BELOW), (x + 55, BELOW), "medium", beard=True) for x, y in passing]
    seen = play(picture(Signer(), person) for person in other)
    assert astray([Signer()] * len(seen), seen, "face", 48) == []
    assert seen[-1]["face"].id == seen[SETTLING]["face"].id


@pytest.mark.parametrize("channels", [1, 3])
def test_a_grey_picture_gets_one_clear_warning_and_no_hands(channels, caplog):
    grey = cv2.cvtColor(picture(Signer()), cv2.COLOR_BGR2GRAY)
    frame = grey if channels == 1 else np.dstack([grey] * 3)
    tracker = Tracker("hands")
    with caplog.at_level(logging.WARNING, "edgetrack"):
        labels = {track.label for number in range(20) for track in tracker.update(frame, number / FPS)}
    assert labels == {"face"}
    (message,) = caplog.messages
    assert "grey" in message
    assert "colour camera" in message


def test_a_colour_picture_after_black_frames_gets_no_warning(caplog):
    tracker, frame = Tracker("hands"), picture(Signer())
    with caplog.at_level(logging.WARNING, "edgetrack"):
        for number in range(30):
            tracks = tracker.update(frame if number > 5 else np.zeros_like(frame), number / FPS)
    assert caplog.messages == []
    assert len(tracks) == 3


@pytest.mark.parametrize("tone", TONES)
def test_hands_are_followed_in_dim_light(tone):
    people = [Signer(right=right, left=left, tone=tone) for right, left in zip(*waving(), strict=True)]
    seen = play(picture(person) * 0.6 for person in people)
    for label in HANDS:
        assert astray(people, seen, label, 10) == []


@pytest.mark.parametrize("short_sleeves", [False, True])
def test_a_resting_hand_is_not_reported_and_is_found_on_its_own_side_as_it_rises(short_sleeves):
    rights = glide((0, 110, BELOW), (20, 110, BELOW), (34, 125, 130), (40, 125, 130))
    people, seen = act(rights, [(215, BELOW)] * len(rights), short_sleeves=short_sleeves)
    in_view = next(number for number, (_, y) in enumerate(rights) if y < HEIGHT - FACE / 2)
    assert set(states(seen, "right_hand")[:20]) == set(states(seen, "left_hand")) == {None}
    assert astray(people, seen, "right_hand", in_view + 3) == []


@pytest.mark.parametrize("stride", [0, 2], ids=["still", "passing"])
@pytest.mark.parametrize("place", [(245, 70), (250, 125)])
def test_someone_elses_face_is_no_hand(place, stride):
    def resting(x, y):
        return Signer((x, y), (x - 55, y + BELOW), (x + 55, y + BELOW))

    first, (x, y) = resting(130, 58), place
    frames = [picture(first)] * 8 + [picture(resting(x + stride * (15 - n), y), first) for n in range(25)]
    assert {label for tracks in play(frames) for label in tracks} == {"face"}


def test_a_still_person_is_sought_less_often():
    def evaluations(people):
        engine = Engine(TrackerSettings(profile="hands"))
        for number, frame in enumerate(with_noise(map(picture, people))):
            engine.update(frame, number / FPS)
        return engine.evaluations

    moving = [Signer((140 + 2 * n, 58), (100 + 4 * n, 140), (190 + 4 * n, 140)) for n in range(20)]
    assert 0 < evaluations([Signer()] * 20) < evaluations(moving) / 2
