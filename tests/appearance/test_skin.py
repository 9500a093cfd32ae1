"""The skin models, and the appearances `skin` and `face` in the profiles that follow boxes."""

import math

import numpy as np
import pytest

from edgetrack import Tracker
from edgetrack.appearance.skin.colours import SkinColours
from edgetrack.appearance.skin.skin_map import SkinMap
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.settings.hands import SkinSettings
from support.signer import BELOW, FACE, HEIGHT, TONES, WIDTH, Signer, glide, picture, with_noise

FACE_BOX = (136, 32, 48, 52)


def skin_of(frame, **settings):
    shown, patch, face = Picture(), SkinMap(WIDTH, HEIGHT), Region()
    shown.show(frame)
    patch.read(shown, WIDTH / 2, HEIGHT / 2, 1.0, 1.0)
    face.place_box(FACE_BOX)
    colours = SkinColours(SkinSettings(**settings))
    colours.start(patch, face)
    return patch.skin / 255


def misses(people, appearance, props=()):
    """How far the box is from the face in each frame."""
    frames = list(with_noise(picture(person, props=props) for person in people))
    tracker = Tracker("box", appearance=appearance, max_targets=1)
    tracker.add(frames[0], FACE_BOX, 0.0)
    boxes = [tracker.update(frame, number / 30)[0].box for number, frame in enumerate(frames)]
    return [math.dist((x + w / 2, y + h / 2), p.face) for (x, y, w, h), p in zip(boxes, people, strict=True)]


@pytest.mark.parametrize("least_red", [45, 95])
def test_the_rules_tables_are_the_published_rule(least_red):
    frame = np.random.default_rng(1).integers(0, 256, (HEIGHT, WIDTH, 3), np.uint8)
    b, g, r = frame.astype(int).transpose(2, 0, 1)
    rule = (r > least_red) & (g > 40) & (b > 20) & (np.ptp(frame, axis=2) > 15) & (abs(r - g) > 15)
    assert np.array_equal(skin_of(frame, model="rule", least_red=least_red), rule & (r > g) & (r > b))


@pytest.mark.parametrize("tone", TONES)
def test_the_personal_model_finds_the_hands_and_not_an_orange_wall(tone):
    (frame,) = with_noise([picture(Signer(tone=tone), props=[(0, 0, 80, HEIGHT, (20, 130, 230))])])
    skin = skin_of(frame)
    assert skin[144:160, 108:122].mean() > 0.4
    assert skin[:, :80].mean() < 0.02
    assert skin[170:, 140:180].mean() < 0.02


@pytest.mark.parametrize("appearance", ["skin", "face"])
@pytest.mark.parametrize("tone", TONES)
def test_a_moving_face_is_followed(appearance, tone):
    path = glide((0, 160, 58), (15, 100, 70), (35, 200, 50))
    people = [Signer((x, y), (x - 50, BELOW), (x + 50, BELOW), tone) for x, y in path]
    assert max(misses(people, appearance)) < 0.25 * FACE


def test_skin_leaves_a_still_skin_coloured_thing_behind():
    path = glide((0, 160, 58), (5, 160, 58), (45, 50, 58))
    people = [Signer((x, y), (x - 50, BELOW), (x + 50, BELOW)) for x, y in path]
    assert misses(people, "skin", props=[(88, 30, 44, 54, TONES["light"])])[-1] < 0.25 * FACE


def test_face_stays_on_the_face_as_a_hand_passes():
    people = [Signer(right=right) for right in glide((0, 100, 80), (20, 160, 62), (40, 220, 80))]
    assert max(misses(people, "face")) < 0.25 * FACE


@pytest.mark.parametrize("appearance", ["skin", "face"])
def test_the_face_profile_takes_either(appearance):
    tracker, frame = Tracker("face", appearance=appearance), picture(Signer())
    (track,) = [tracker.update(frame, number / 30) for number in range(30)][-1]
    x, y, w, h = track.box
    assert track.state == "tracking"
    assert math.dist((x + w / 2, y + h / 2), Signer().face) < 0.25 * FACE
