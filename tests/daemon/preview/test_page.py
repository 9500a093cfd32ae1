import contextlib
import json
import os
import re
import signal
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from selenium.webdriver.support.select import Select

from edgetrack.calibration.colour import ColourProfile
from edgetrack.settings.loader import load_settings
from edgetrack.settings.tracker import ProfileName
from edgetrack_tools.replay.rows import JOINTS
from support.broker import USER
from support.browser import DESKTOP, PHONE, Browser
from support.cameras import PiHardware
from support.daemon import COMPILE_PATIENCE
from support.preview import TOKEN, PreviewClient
from support.waiting import wait_for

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


def test_by_default_a_mouse_selects_a_target_and_drafts_a_zone(
    browser, preview, still_scene, start_daemon, tmp_path, udp
):
    hardware, flags = still_scene
    zone = f"zones=[{{name={json.dumps(MARKUP)}, polygon=[[0,0],[0.5,0],[0.5,1],[0,1]]}}]"
    start_daemon(*flags, *preview.flags, "--udp", udp.address, "--set", zone, env=hardware.env).ready()
    page = browser.open(preview.url, DESKTOP)
    page.wait_for("#state", "running")
    assert page.run("return picture.naturalWidth") == 640
    assert page.overflow() == (0, 0)

    page.trace(*reversed(ROBOT))
    (target,) = udp.next(lambda message: message["targets"])["targets"]
    assert [target[key] for key in ("cx", "cy", "w")] == pytest.approx(
        [161 / 640, 310 / 480, 60 / 640], abs=0.01
    )
    page.wait_for("#targets .state", "tracking")
    page.wait_for("#overlay .box")
    page.wait_for("#overlay .zone.occupied")
    assert page.run("return document.querySelector('.particles').getAttribute('d')").count("M") == 10
    assert page.texts(".tag.zone") == page.texts("#counts dt") == [MARKUP]
    page.choose("more")
    page.wait_for("#health", "MB")

    page.choose("areas")
    page.tap("#new-zone")
    corners = [(0.2, 0.2), (0.8, 0.3), (0.5, 0.9)]
    for corner in [*corners, (0.1, 0.5)]:
        page.trace(corner)
    page.tap("#area-undo")
    page.type("#zone-name", MARKUP)
    (tmp_path / "zone.toml").write_text(page.wait_for("#zone-toml", "Tür"), encoding="utf-8")
    (drawn,) = load_settings(tmp_path / "zone.toml").zones
    assert drawn.name == MARKUP
    assert [*drawn.polygon] == [pytest.approx(corner, abs=0.005) for corner in corners]

    assert not page.find("#area-save").is_displayed()

    page.choose("watch")
    page.tap("#targets button")
    page.wait_for("#targets:empty")
    page.tap("#pause")
    page.wait_for("#state", "paused")
    fetched = page.run("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert fetched and all(name.startswith(preview.url) for name in fetched)
    assert page.errors() == []


def test_by_default_a_taught_colour_is_followed_until_the_next_reload(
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
    page.tap("#colour-follow")
    (target,) = udp.next(lambda message: message["targets"], COMPILE_PATIENCE)["targets"]
    assert (target["cx"], target["cy"]) == pytest.approx((161 / 640, 310 / 480), abs=0.04)
    path = re.search('colour.file to "(.+)"', page.wait_for("#colour-kept", "reload"))[1]
    assert ColourProfile.load(Path(path)).shades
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
    page.wait_for("#faults", "camera: ")
    page.wait_for("#state", "fault")
    daemon.stop()
    page.wait_for("#state", "offline")

    joints = {joint: [100 + 10 * place, 50 + 20 * place] for place, joint in enumerate(JOINTS)}
    body = {"id": 1, "label": "body", "state": "tracking", "box": [90, 40, 150, 300], "joints": joints}
    lost = body | {"id": 2, "state": "lost"}
    view = {"frame": {"size": [640, 480], "particles": [], "tracks": [body, lost]}, "zones": [], "ignore": []}
    page.run("return import('./overlay.js').then(overlay => overlay.drawOverlay(arguments[0]))", view)
    left = page.run("return document.querySelector('.bones.left').getAttribute('d')")
    assert left == "M110,70L120,90L130,110M140,130L150,150L160,170"
    assert page.texts(".tag") == ["body 1"] and len(page.texts("#overlay .box")) == 1


def saved(page, selector, words=""):
    """Press a button that changes settings, and wait until they show."""
    page.run("toast.textContent = ''")
    page.tap(selector, words)
    return page.wait_for("main:has(#tools:enabled) ~ #toast:not(:empty)", timeout=COMPILE_PATIENCE)


def fits(page, name):
    """With PAGE_SCREENSHOTS naming a folder, also leaves a picture there."""
    if folder := os.environ.get("PAGE_SCREENSHOTS"):
        page.run("window.toast?.setAttribute('hidden', '')")
        page.driver.save_screenshot(f"{folder}/{name}.png")
    return page.overflow() == (0, 0)


def test_a_phone_goes_from_the_login_to_a_zones_event_and_a_restart_keeps_it(
    browser, preview, start_daemon, make_broker, subscribe, tmp_path
):
    broker = make_broker(password="hunter 2@/").start()
    heard = subscribe(broker)
    (tmp_path / "token").write_text(TOKEN)
    settings = preview.configurable(tmp_path, 'preview.token_file = "token"', 'tracker.profile = "box"')
    written = settings.read_bytes()
    daemon = start_daemon("--config", settings).ready()
    page = browser.open(preview.url, PHONE)
    page.type("#token", TOKEN)
    assert fits(page, "login")
    page.tap("button")
    page.wait_for("#state", "running")

    page.choose("follow")
    assert saved(page, "#profiles button", "motion") == "Saved."
    page.wait_for("#profiles .primary", "motion")
    assert fits(page, "follow")

    page.choose("broker")
    page.type("#broker-url", f"127.0.0.1:{broker.port}")
    page.type("#broker-user", USER)
    page.type("#broker-password", "a guess")
    page.tap("#broker-test")
    page.wait_for("#broker-verdict.fault", "password")
    assert fits(page, "broker")
    page.type("#broker-password", broker.password)
    page.tap("#broker-test")
    page.wait_for("#broker-verdict.fine", "It works")
    assert saved(page, "#broker-save") == "Saved."
    page.wait_for("#broker-verdict.fine", "Connected")

    page.choose("areas")
    page.tap("#new-zone")
    for corner in [(0.08, 0.45), (0.6, 0.45), (0.66, 0.92), (0.04, 0.92)]:
        page.trace(corner)
    page.type("#zone-name", "workbench")
    assert fits(page, "zone")
    page.type("#zone-name", MARKUP)
    assert saved(page, "#area-save") == "Saved."

    def enters(event):
        return event["event"] == "entered" and event["zone"] == MARKUP

    first = heard["events"].next(enters)
    assert page.texts("#area-names button") == page.texts(".tag.zone") == [MARKUP]
    assert fits(page, "zones")

    daemon.stop()
    page.wait_for("#state", "offline")
    start_daemon("--config", settings).ready()
    heard["events"].next(lambda event: enters(event) and event["run"] != first["run"])
    page.open(preview.url, PHONE)  # the cookie still logs it in
    page.wait_for("#counts dt", MARKUP)
    assert fits(page, "watch")
    page.choose("broker")
    page.wait_for("#broker-verdict.fine", "Connected")
    assert page.find("#broker-password").get_property("value") == ""
    assert "hunter" not in page.run("return fetch('view').then((answer) => answer.text())")
    assert settings.read_bytes() == written and page.errors() == []


def test_a_phone_edits_areas_turns_the_picture_teaches_a_colour_and_forgets_it_all(
    browser, preview, still_scene, start_daemon, tmp_path
):
    door = {"name": "door", "polygon": [[0.1, 0.1], [0.4, 0.1], [0.4, 0.5]], "anchor": "centre", "dwell": 3}
    zones = f'zones = [{{name = "door", polygon = {door["polygon"]}, dwell = 3}}]'
    settings = preview.configurable(tmp_path, zones, 'tracker.profile = "box"')
    flags = ("--config", settings, "--source", "pi", "--set", "camera.frozen_after=0")
    start_daemon(*flags, env=still_scene[0].env).ready()
    page = browser.open(preview.url, PHONE)
    page.wait_for("#state", "running")

    def near(*corners):
        return [pytest.approx(corner, abs=0.01) for corner in corners]

    page.choose("areas")
    page.trace((0.35, 0.2), (0.45, 0.3), (0.55, 0.4))  # the whole zone
    page.trace((0.6, 0.7), (0.7, 0.8), (0.8, 0.9))  # one corner
    page.trace((0.45, 0.1))  # a new corner, in the top side
    page.type("#zone-name", "porch")
    saved(page, "#area-save")
    moved = near((0.3, 0.3), (0.45, 0.1), (0.6, 0.3), (0.8, 0.9))
    assert preview.view()["zones"] == [door | {"name": "porch", "polygon": moved}]

    for kind in ("ignored", "zone"):
        page.tap(f"#new-{kind}")
        for corner in [(0.8, 0.1), (0.95, 0.1), (0.95, 0.3)]:
            page.trace(corner)
        if kind == "zone":
            page.type("#zone-name", "porch")
        outcome = saved(page, "#area-save")
    assert "two zones are named" in outcome and len(preview.view()["zones"]) == 1
    page.tap("#area-cancel")
    page.tap("#area-names button", "porch")
    saved(page, "#area-delete")
    assert preview.view()["zones"] == []

    page.choose("turn")
    for button, turn, corner in [
        ("mirror", lambda picture: picture[:, ::-1], (0.2, 0.1)),
        ("turn-right", lambda picture: np.rot90(picture, -1), (0.9, 0.2)),
        ("mirror", lambda picture: picture[:, ::-1], (0.1, 0.2)),
        ("flip", lambda picture: picture[::-1], (0.1, 0.8)),
        ("turn-left", np.rot90, (0.8, 0.9)),
    ]:
        wanted = turn(preview.picture())
        saved(page, f"#{button}")
        wait_for(lambda wanted=wanted: looks_like(preview.picture(), wanted), f"the picture after {button}")
        assert preview.view()["ignore"][0][:1] == near(corner)
        assert fits(page, button)

    page.choose("colour")
    page.trace((145 / 640, 1 - 325 / 480))
    page.wait_for("#colour-verdict.note", "matches")
    assert fits(page, "colour")
    saved(page, "#colour-follow")
    page.choose("watch")
    page.wait_for("#targets .state", "tracking")
    assert preview.view()["settings"]["profile"] == "colour"

    page.choose("more")
    page.wait_for("#health", "MB")
    assert fits(page, "more")
    page.run("window.confirm = () => true")
    saved(page, "#forget")
    view = preview.view()
    assert (view["zones"], view["ignore"], view["settings"]["changed"]) == ([door], [], [])
    assert (view["settings"]["profile"], view["settings"]["flip"]) == ("box", "none")


def looks_like(picture, other):
    return picture.shape == other.shape and np.abs(picture.astype(int) - other).mean() < 3


def test_a_phone_chooses_labels_until_the_owner_makes_the_page_read_only(
    browser, preview, start_daemon, tmp_path
):
    lines = ('tracker.profile = "objects"', 'tracker.objects.model = "external"')
    settings = preview.configurable(tmp_path, *lines)
    daemon = start_daemon("--config", settings).ready()
    page = browser.open(preview.url, PHONE)
    page.choose("follow")
    page.wait_for("#labels", "teddy bear")
    assert sorted(page.texts("#profiles button")) == sorted(get_args(ProfileName))
    Select(page.find("#labels")).select_by_visible_text("teddy bear")
    page.wait_for("#labels-chosen", "teddy bear")
    assert fits(page, "labels")
    saved(page, "#labels-chosen button", "person")
    assert preview.view()["settings"]["labels"] == ["teddy bear"]

    settings.write_text(settings.read_text().replace("configure", "view"))
    daemon.signal(signal.SIGHUP)
    page.wait_for("#watch:not([hidden])")
    usable = "return [...document.querySelectorAll('button, .tabs label')].filter((it) => it.offsetParent)"
    assert [element.text for element in page.run(usable)] == ["Watch", "More"]
