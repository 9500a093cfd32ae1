"""Headless Chromium, which can reach nothing but loopback."""

import os

from selenium import webdriver
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput

from support.programs import require_program
from support.waiting import PATIENCE, wait_for

DESKTOP, PHONE = (1360, 860), (360, 640)
_PLACE = """
const found = [...document.querySelectorAll(arguments[0])].find((it) => it.textContent.includes(arguments[1]));
if (!found || found.matches(":disabled")) return null;
const { x, y, width, height } = found.getBoundingClientRect();
const middle = [x + width / 2, y + height / 2];
return found.contains(document.elementFromPoint(...middle)) ? middle : null;
"""


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = require_program("chromium")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        for flag in ("headless", "disable-gpu", "disable-dev-shm-usage", "no-proxy-server"):
            options.add_argument(f"--{flag}")
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        if os.geteuid() == 0 or os.environ.get("CI"):
            options.add_argument("--no-sandbox")  # it cannot start as root, or in most containers
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(require_program("chromedriver")))

    def open(self, url, size=DESKTOP):
        self._size, self._touch = size, size == PHONE
        screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": self._touch}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": self._touch})
        self.driver.get_log("browser")
        self.driver.get(url)
        return self

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        """Read in one step, since the page replaces elements at every frame."""
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
        )

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def wait_for(self, selector, words="", timeout=PATIENCE):
        """The text of the first such element that holds the words."""
        found = wait_for(
            lambda: [text for text in self.texts(selector) if words in text],
            lambda: f"{words!r} in {selector}, which has {self.texts(selector)}; {self.errors()}",
            timeout,
        )
        return found[0]

    def tap(self, selector, words=""):
        """Press the first such element that holds the words, as soon as it is usable and on the screen."""
        self._press([wait_for(lambda: self.run(_PLACE, selector, words), f"{selector} {words} to be usable")])

    def choose(self, tool):
        self.tap(f"label:has([value={tool}])")
        self.wait_for(f"#{tool}:not([hidden])")

    def type(self, selector, text):
        self.tap(selector)
        wait_for(lambda: self.texts(f"{selector}:focus"), f"{selector} to take the keyboard")
        self.find(selector).clear()
        self.find(selector).send_keys(text)

    def trace(self, *points):
        """Press at the first point, and let go at the last. Points are in fractions of the picture."""
        stage = self.run("return document.getElementById('stage').getBoundingClientRect()")
        self._press([(stage["x"] + x * stage["width"], stage["y"] + y * stage["height"]) for x, y in points])

    def overflow(self):
        """Pixels by which the page is wider and taller than the screen."""
        page = self.run(
            "return [document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
        )
        return tuple(max(length - room, 0) for length, room in zip(page, self._size, strict=True))

    def _press(self, places):
        kind = "touch" if self._touch else "mouse"
        actions = ActionBuilder(self.driver, mouse=PointerInput(kind, kind), duration=0)
        for index, (x, y) in enumerate(places):
            actions.pointer_action.move_to_location(round(x), round(y))
            if index == 0:
                actions.pointer_action.pointer_down()
        actions.pointer_action.pointer_up()
        actions.perform()

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]

    def close(self):
        self.driver.quit()
