import re
from pathlib import Path

import numpy as np
import pytest

from edgetrack.errors import SettingsError
from edgetrack.settings import schema
from edgetrack.settings.loader import load_settings
from edgetrack.settings.schema import Argument
from edgetrack.settings.tracker import TrackerSettings
from edgetrack_tools import reference
from edgetrack_tools.commands.config import toml_lines

TESTS = Path(__file__).parent.parent
SAMPLE = TESTS / "samples/settings-v1.toml"


def load(tmp_path, text, *overrides):
    path = tmp_path / "settings.toml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_settings(path, [(key, Argument(value)) for key, value in overrides])


def test_version_1_still_loads():
    settings = load_settings(SAMPLE)
    assert (settings.node, settings.camera.fps, settings.tracker.particles) == ("hall", 12.5, 20)
    assert settings.boxes == ((128, 79, 64.5, 78),)
    assert settings.udp.addresses() == [("127.0.0.1", 5005)]
    assert (settings.zones[0].name, settings.zones[0].anchor) == ("café door", "bottom")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_load_alike_however_they_were_saved(tmp_path, encoding, newline):
    text = (
        SAMPLE.read_text("utf-8")
        .replace("\n", newline)
        .replace("motion", "Motion")
        .replace("bottom", "BOTTOM")
    )
    assert load(tmp_path, text.encode(encoding)) == load_settings(SAMPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tracker]\nparticels = 5", "tracker.particels is not a setting (did you mean particles?)"),
        ("particles = 5", "did you mean tracker.particles?"),
        ("[tracker]\nparticles = 1", "tracker.particles = 1 is not allowed; use a whole number from 3 to"),
        ("[tracker]\nparticles = true", "tracker.particles = true is not allowed"),
        ("[tracker]\nprofile = 'colur'", '"colur" is not allowed (did you mean colour?); use one of'),
        ("[tracker.colour]\nname = 'gren'", "(did you mean green?)"),
        ("[camera]\nfps = nan", "camera.fps = nan is not allowed; use a number from 0.1 to 1000"),
        ("[camera]\nrotate = 45", "one of 0, 90, 180, 270"),
        ("[camera]\nfps = 12,5", "write decimals with a point"),
        ("camera = 3", "camera = 3 is not allowed; use a table"),
        ("node = 'a/b'", "letters, digits"),
        ("```toml\nnode = 'hall'\n```", "delete the lines of backticks"),
        ("node = \u201chall\u201d", "curly quotes"),
        ("version = 2\nnovelty = 1", "version = 2, but this edgetrack reads up to 1; upgrade"),
        ("boxes = [[1, 2, 0, 4]]", "with w and h above 0"),
        ("[udp]\nto = 'host'", "use HOST:PORT"),
        ("[udp]\nto = 'host:70000'", "use HOST:PORT"),
        ("[mqtt]\nurl = 'http://me:secret@host'", '"http://me:***@host" is not allowed'),
        ("[mqtt]\nurl = 'mqtt://host'\nca_file = 'ca.pem'", "use mqtts://"),
        ("[[zones]]\nname = 'a'", "zones[0].polygon is missing"),
        ("[[zones]]\nname = 'a'\npolygon = [[0, 0], [640, 0], [1, 1]]", "zones[0].polygon[1] = [640, 0]"),
        ("[[zones]]\nname = 'a'\npolygon = [[0, 0], [0.5, 0.5], [1, 1]]", "has no area"),
        ("[[zones]]\nname = 'a'\npolygon = [[0, 0], [1, 0], [1, 1]]\n" * 2, "two zones are named"),
        (
            '[[zones]]\nname = "a\\nb"',
            "is not allowed; use 1 to 64 characters on one line",
        ),
        ("[tracker.color]\n[tracker.colour]", '"color" and "colour" are the same setting'),
        ("a." * 30_000 + "a = 1", "over 16 levels deep"),
        ("[" + "'a'." * 30_000 + "a]", "over 16 levels deep"),
        ("boxes = " + "[" * 30_000, "over 16 levels deep"),
        ("a = " + "{a = " * 30_000, "over 16 levels deep"),
        ("a = " + "9" * 30_000, "too large to read"),
        ("#" * 2**20 + "\n", "is over 1 MB"),
        ("# café".encode("cp1252"), "line 1 is not Unicode text; save the file as UTF-8"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_bad_file_gets_one_line_with_the_cause(tmp_path, text, message):
    with pytest.raises(SettingsError, match=re.escape(message)) as caught:
        load(tmp_path, text)
    assert "settings.toml" in str(caught.value)
    assert "\n" not in str(caught.value)


def test_dots_and_brackets_in_text_and_numbers_are_no_nesting(tmp_path):
    corners = ", ".join(f"[0.{n:02}, 0.{n * n:04}]" for n in range(40))
    text = f"# {'[.' * 40}\n[[zones]]\nname = '{'[.' * 30}'\npolygon = [{corners}]"
    assert len(load(tmp_path, text).zones[0].polygon) == 40


@pytest.mark.parametrize(
    "override", [("a." * 30_000 + "a", "1"), ("boxes", "[" * 30_000)], ids=["key", "value"]
)
def test_an_endless_override_is_refused(tmp_path, override):
    with pytest.raises(SettingsError, match=r"^.{20,300}$"):
        load(tmp_path, "", override)


def test_color_is_colour(tmp_path):
    text = "[tracker]\nprofile = 'Color'\n[tracker.color]\nfile = 'color.json'"
    tracker = load(tmp_path, text, ("tracker.color.name", "red")).tracker
    assert (tracker.profile, tracker.colour.name) == ("colour", "red")
    assert tracker.colour.file == str(tmp_path / "color.json")


def test_a_number_is_a_folder_where_there_is_one(tmp_path):
    assert load(tmp_path, "camera.source = 7").camera.source == "7"
    (tmp_path / "7").mkdir()
    assert load(tmp_path, "camera.source = 7").camera.source == str(tmp_path / "7")


def test_overrides_take_the_type_of_their_setting(tmp_path):
    overrides = {"node": "007", "camera.fps": ".5", "camera.pace": "False", "mqtt.url": "", "udp.to": "a:1"}
    settings = load(tmp_path, "[mqtt]\nurl = 'host'", *overrides.items())
    assert (settings.node, settings.camera.fps, settings.camera.pace) == ("007", 0.5, False)
    assert (settings.mqtt.url, settings.udp.to) == (None, ("a:1",))


def test_a_bad_override_is_not_blamed_on_the_file(tmp_path):
    with pytest.raises(SettingsError, match=r"^camera\.fps"):
        load(tmp_path, "node = 'a'", ("camera.fps", "fast"))


def test_paths_in_a_file_are_relative_to_it(tmp_path):
    text = "[camera]\nsource = 'clip.mp4'\n[mqtt]\npassword_file = 'secret'"
    settings = load(tmp_path, text)
    assert settings.camera.source == str(tmp_path / "clip.mp4")
    assert settings.mqtt.password_file == str(tmp_path / "secret")
    assert load(tmp_path, text, ("camera.source", "other.mp4")).camera.source == "other.mp4"


@pytest.mark.parametrize(
    ("overrides", "profile"),
    [({}, "face"), ({"boxes": [(1, 1, 9, 9)]}, "box"), ({"camera.source": "demo"}, "motion")],
)
def test_the_profile_follows_from_what_is_given(overrides, profile):
    assert load_settings(None, overrides.items()).tracker.profile == profile


def test_keywords_may_be_numpy_numbers():
    assert schema.convert({"particles": np.int64(12)}, TrackerSettings).particles == 12


def test_printed_settings_load_as_the_same(tmp_path):
    settings = load_settings(SAMPLE)
    assert load(tmp_path, "\n".join(toml_lines(settings))) == settings


def test_the_reference_page_is_current():
    assert (TESTS.parent / "docs/settings.md").read_text("utf-8") == reference.page(), "run: make docs"
