import contextlib
import json
import tomllib
from pathlib import Path

import pytest

from edgetrack.calibration.colour import ColourProfile
from edgetrack.settings.loader import load_settings
from edgetrack_tools.replay.rows import JOINTS
from support.browser import DESKTOP, PHONE, Browser
from support.cameras import PiHardware
from support.daemon import COMPILE_PATIENCE
from support.preview import PreviewClient

MARKUP = '<img src=x onerror="alert(1)"> \\ Tür'
ROBOT = (131 / 640, 268 / 480), (191 / 640, 352 / 480)


@pytest.fixture(scope="module")
def browser():
    with contextlib.closing(Browser()) as browser:
        yield browser


@pytest.fixture
def preview(browser):
    yield PreviewClient()
    browser.driver.get("about:blank")


@pytest.fixture
def still_scene(tmp_path):
    """Flags for a camera that sees the robots standing still."""
    hardware = PiHardware(tmp_path)
    return hardware, ("--source", "pi", "--profile", "box", "--set", "camera.frozen_after=0")


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_select_a_target_and_draw_a_zone(browser, preview, still_scene, start_daemon, tmp_path, udp, size):
    hardware, flags = still_scene
    zone = f"zones=[{{name={json.dumps(MARKUP)}, polygon=[[0,0],[0.5,0],[0.5,1],[0,1]]}}]"
    start_daemon(*flags, *preview.flags, "--udp", udp.address, "--set", zone, env=hardware.env).ready()
    page = browser.open(preview.url, size)
    page.wait_for("#state", "running")
    assert page.run("return picture.naturalWidth") == 640
    assert page.run("return document.documentElement.scrollWidth") <= size[0]

    page.trace(*reversed(ROBOT))
    (target,) = udp.next(lambda message: message["targets"])["targets"]
    assert [target[key] for key in ("cx", "cy", "w")] == pytest.approx(
        [161 / 640, 310 / 480, 60 / 640], abs=0.01
    )
    page.wait_for("#targets .state", "tracking")
    page.wait_for("#overlay .box")
    page.wait_for("#overlay .zone.occupied")
    assert page.run("return document.querySelector('.particles').getAttribute('d')").count("M") == 10
    assert page.texts(".tag.zone") == page.texts("#zones dt") == [MARKUP]
    assert "MB" in page.wait_for("#health")

    page.choose("zone")
    corners = [(0.2, 0.2), (0.8, 0.3), (0.5, 0.9)]
    for corner in [*corners, (0.1, 0.5)]:
        page.trace(corner)
    page.find("#zone-undo").click()
    page.find("#zone-name").clear()
    page.find("#zone-name").send_keys(MARKUP)
    (tmp_path / "zone.toml").write_text(page.wait_for("#zone-toml", "Tür"), encoding="utf-8")
    (drawn,) = load_settings(tmp_path / "zone.toml").zones
    assert drawn.name == MARKUP
    assert [*drawn.polygon] == [pytest.approx(corner, abs=0.005) for corner in corners]

    page.find("#targets button").click()
    page.wait_for("#no-targets:not([hidden])")
    page.find("#pause").click()
    page.wait_for("#state", "paused")
    fetched = page.run("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert fetched and all(name.startswith(preview.url) for name in fetched)
    assert page.errors() == []


def test_a_click_teaches_a_colour_which_the_daemon_then_follows(
    browser, preview, still_scene, start_daemon, udp
):
    hardware, flags = still_scene
    start_daemon(*flags, *preview.flags, "--udp", udp.address, env=hardware.env).ready()
    page = browser.open(preview.url)
    page.wait_for("#state", "running")
    page.choose("colour")
    page.trace((0.5, 0.05))
    page.wait_for("#colour-verdict", "background")
    page.trace((145 / 640, 325 / 480))
    page.wait_for("#colour-verdict.note", "% of the picture matches.")
    page.find("#colour-follow").click()
    (target,) = udp.next(lambda message: message["targets"], COMPILE_PATIENCE)["targets"]
    assert (target["cx"], target["cy"]) == pytest.approx((161 / 640, 310 / 480), abs=0.04)
    kept = load_settings(None, tomllib.loads(page.wait_for("#colour-toml", "file")).items()).tracker
    assert kept.profile == "colour" and ColourProfile.load(Path(kept.colour.file)).shades
    assert page.errors() == []


def test_login_skeletons_and_faults(browser, preview, still_scene, start_daemon, tmp_path):
    hardware, flags = still_scene
    (tmp_path / "token").write_text("a+long/token=0123\r\n")
    daemon = start_daemon(
        *flags, *preview.flags, "--set", "preview.token_file=token", env=hardware.env
    ).ready()
    page = browser.open(preview.url)
    page.find("#token").send_keys("a wrong token\n")
    page.wait_for("#refused:target")
    page.find("#token").send_keys("a+long/token=0123\n")
    page.wait_for("#state", "running")
    hardware.set("absent")
    page.wait_for("#curtain:not([hidden])", "Camera: ")
    daemon.stop()
    page.wait_for("#state", "offline")

    joints = {joint: [100 + 10 * place, 50 + 20 * place] for place, joint in enumerate(JOINTS)}
    body = {"id": 1, "label": "body", "state": "tracking", "box": [90, 40, 150, 300], "joints": joints}
    view = {"frame": {"size": [640, 480], "particles": [], "tracks": [body]}, "zones": [], "ignore": []}
    page.run("return import('./overlay.js').then(overlay => overlay.drawOverlay(arguments[0]))", view)
    left = page.run("return document.querySelector('.bones.left').getAttribute('d')")
    assert left == "M110,70L120,90L130,110M140,130L150,150L160,170"
