import hashlib
from pathlib import Path

import numpy as np
import pytest

from edgetrack.calibration.colour import (
    NAMED_COLOURS,
    ColourProfile,
    likelihood_table,
    matched_share,
    named_colour,
    teach,
)
from edgetrack.errors import InputError

SAMPLE = Path(__file__).parents[1] / "samples" / "colour-v1.json"
PAINTS = {  # b, g, r
    "red": (35, 30, 190),
    "orange": (20, 110, 220),
    "yellow": (30, 190, 200),
    "green": (60, 160, 40),
    "cyan": (190, 180, 30),
    "blue": (190, 80, 30),
    "purple": (160, 40, 120),
    "pink": (140, 75, 205),
}
SKIN = (125, 150, 205)


def patch(paint, light=1.0, count=2000):
    """A shaded, noisy surface."""
    random = np.random.default_rng(1)
    shaded = np.outer(random.uniform(0.8, 1.1, count) * light, paint)
    return np.clip(shaded + random.normal(0, 2.5, (count, 3)), 0, 255).astype(np.uint8)


@pytest.mark.parametrize("name", PAINTS)
@pytest.mark.parametrize("taught", [False, True])
def test_a_colour_survives_changed_light_and_matches_no_other(name, taught):
    table = likelihood_table(teach(patch(PAINTS[name])) if taught else named_colour(name))
    for light in (0.35, 0.6, 1.0, 1.5):
        assert matched_share(table, patch(PAINTS[name], light)) > 0.9, light
    others = [paint for other, paint in PAINTS.items() if other != name]
    for paint in [*others, SKIN, (128, 128, 128), (250, 250, 250), (8, 8, 8)]:
        assert matched_share(table, patch(paint)) < 0.05, paint


def test_tables_are_the_same_on_every_machine():
    tables = [likelihood_table(named_colour(name)) for name in NAMED_COLOURS]
    assert {(table.shape, table.dtype.name) for table in tables} == {((32, 32, 32), "uint8")}
    assert (
        hashlib.sha256(b"".join(table.tobytes() for table in tables)).hexdigest()[:16] == "1af64d6e469458b2"
    )


def test_teaching_keeps_two_main_colours_and_drops_a_sliver_of_background():
    marked = np.concatenate([patch(PAINTS["red"]), patch(PAINTS["blue"]), patch(PAINTS["green"], count=500)])
    table = likelihood_table(teach(marked))
    assert [round(matched_share(table, patch(PAINTS[name]))) for name in ("red", "blue", "green")] == [
        1,
        1,
        0,
    ]


def test_a_white_target_is_taught_by_brightness():
    table = likelihood_table(teach(patch((220, 220, 220))))
    assert matched_share(table, patch((220, 220, 220), light=0.8)) > 0.9
    assert matched_share(table, patch((70, 70, 70))) == matched_share(table, patch(PAINTS["yellow"])) == 0


@pytest.mark.parametrize("pixels", [np.zeros((2, 3), np.uint8), np.zeros((20, 20), np.uint8)])
def test_teaching_refuses_too_few_or_grey_pixels(pixels):
    with pytest.raises(InputError, match="colour"):
        teach(pixels)


def test_the_sample_opens_and_is_written_back_unchanged(tmp_path):
    profile = ColourProfile.load(SAMPLE)
    assert matched_share(likelihood_table(profile), patch(PAINTS["orange"])) > 0.9
    profile.save(tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "upgrade edgetrack"),
        ("edgetrack-colour", "edgetrack-lens", "not a colour file"),
        ('"hue"', '"hew"', "unknown field `hew`"),
        ("[0, 100]", "[100, 0]", "low to high"),
        ("}", "", "not a usable colour file"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, old, new, cause):
    (tmp_path / "bad.json").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        ColourProfile.load(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("name", "paint"),
    [
        ("orange", (0, 121, 255)),  # safety orange
        ("orange", (40, 85, 250)),  # a fluorescent vest
        ("red", (45, 20, 165)),  # car paint
        ("red", (88, 70, 160)),  # the same, mirroring the sky
        ("yellow", (60, 235, 205)),  # a tennis ball
        ("green", (60, 120, 70)),  # a lawn
        ("blue", (110, 45, 20)),  # navy
    ],
)
def test_a_name_covers_everyday_things_in_sun_and_shade(name, paint):
    table = likelihood_table(named_colour(name))
    shade = np.multiply(paint, (0.48, 0.45, 0.43))  # lit by the sky, so bluer
    assert matched_share(table, patch(paint, 0.9)) > 0.9
    assert matched_share(table, patch(shade)) > 0.8
