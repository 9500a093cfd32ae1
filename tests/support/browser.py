"""Headless Chromium, which can reach nothing but loopback."""

import os

from selenium import webdriver
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput

from support.programs import require_program
from support.waiting import wait_for

DESKTOP, PHONE = (1360, 860), (390, 844)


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
        self._touch = size == PHONE
        screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": self._touch}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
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

    def wait_for(self, selector, words=""):
        """The text of the first such element that holds the words."""
        found = wait_for(
            lambda: [text for text in self.texts(selector) if words in text],
            lambda: f"{words!r} in {selector}, which has {self.texts(selector)}; {self.errors()}",
        )
        return found[0]

    def choose(self, tool):
        self.find(f"label:has([value={tool}])").click()

    def trace(self, *points):
        """Press at the first point, and let go at the last. Points are in fractions of the picture."""
        stage = self.run("return document.getElementById('stage').getBoundingClientRect()")
        kind = "touch" if self._touch else "mouse"
        actions = ActionBuilder(self.driver, mouse=PointerInput(kind, kind), duration=0)
        for place, (x, y) in enumerate(points):
            actions.pointer_action.move_to_location(
                round(stage["x"] + x * stage["width"]), round(stage["y"] + y * stage["height"])
            )
            if place == 0:
                actions.pointer_action.pointer_down()
        actions.pointer_action.pointer_up()
        actions.perform()

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]

    def close(self):
        self.driver.quit()
