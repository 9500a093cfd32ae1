"""A real Home Assistant with a lamp and the manual's automation, as a process."""

import json
import re
import subprocess
import threading
import urllib.request
from pathlib import Path

from support.paths import PROJECT
from support.waiting import free_port, wait_for

PYTHON = PROJECT / "build/home-assistant/bin/python"
SLOW = 180.0  # seconds; its first start compiles a thousand modules
CONFIGURATION = """
http: {{server_host: 127.0.0.1, server_port: {port}}}
mqtt:
  light: {{name: hall, command_topic: lamp/set}}
input_text:
  last_trigger:
automation: !include automations.yaml
"""


class House:
    """`changes` holds every change of state since the last start."""

    def __init__(self, folder, broker):
        self._folder, self._broker, self._port = folder, broker, free_port()
        self._process, self.changes = None, []
        folder.mkdir()
        (folder / "configuration.yaml").write_text(CONFIGURATION.format(port=self._port))
        manual = (PROJECT / "docs/home-assistant.md").read_text()
        (folder / "automations.yaml").write_text(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1])

    @property
    def log(self):
        return (self._folder / "log").read_text()

    def start(self):
        command = [PYTHON, Path(__file__).with_name("server.py"), self._folder, str(self._broker.port)]
        with (self._folder / "log").open("a") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True
            )
        self.changes = changes = []
        lines = map(json.loads, self._process.stdout)
        threading.Thread(target=lambda: [changes.append(line) for line in lines], daemon=True).start()
        return self.shows({"started": "on"})

    def entities(self):
        return {change["entity"]: change for change in list(self.changes)}

    def history(self, entity):
        return [change["state"] for change in list(self.changes) if change["entity"] == entity]

    def shows(self, wanted):
        """Wait until each entity has this state, or one that this function accepts. None: it does not exist."""

        def wrong():
            assert self._process.poll() is None, self.log
            states = {entity: (self.history(entity) or [None])[-1] for entity in wanted}
            return {
                entity: state
                for entity, state in states.items()
                if not (wanted[entity](state or "") if callable(wanted[entity]) else state == wanted[entity])
            }

        wait_for(lambda: not wrong(), lambda: f"{wanted}, not {wrong()}\n{self.log}", SLOW)
        return self

    def perform(self, action, **data):
        print(json.dumps([action, data]), file=self._process.stdin, flush=True)

    def automate(self, automation):
        with (self._folder / "automations.yaml").open("a") as file:
            print("-", json.dumps(automation), file=file)
        self.perform("automation.reload")
        self.shows({f"automation.{automation['alias']}": "on"})

    def picture(self, entity):
        path = self.entities()[entity]["attributes"]["entity_picture"]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return direct.open(f"http://127.0.0.1:{self._port}{path}", timeout=SLOW).read()

    def stop(self):
        self._process.stdin.close()
        assert self._process.wait(SLOW) == 0, self.log

    def close(self):
        """As in a power cut."""
        if self._process:
            self._process.kill()
            self._process.wait()
