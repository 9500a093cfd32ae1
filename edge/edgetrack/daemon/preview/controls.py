"""What the page can do to the daemon: commands, changes of settings, and the test of a broker."""

import queue
import zlib
from concurrent.futures import Future, wait
from pathlib import Path

from msgspec.structs import replace

from edgetrack.calibration.colour import ColourProfile
from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.preview.server import Response, accepted, decode
from edgetrack.errors import InputError
from edgetrack.redact import redact
from edgetrack.settings.labels import COCO_LABELS
from edgetrack.settings.loader import Settings
from edgetrack.settings.publish import MqttSettings, bare_url, parse_broker

_REPLY_PATIENCE = 20.0  # seconds


class Controls:
    settings: Settings  # those that run

    def __init__(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self._change: Future[None] | None = None  # the latest

    def state(self) -> dict[str, object]:
        """For each view. A new tracker may compile for minutes, so this is how the page learns the outcome."""
        change = self._change
        preparing = change is not None and not change.done()
        failure = None if change is None or preparing else change.exception()
        settings = self.settings
        shown = {
            "access": settings.preview.access,
            "changed": self._inbox.layers.changed_keys(),
            "profile": settings.tracker.profile,
            "labels": settings.tracker.objects.labels,
            "known_labels": COCO_LABELS,
            "rotate": settings.camera.rotate,
            "flip": settings.camera.flip,
            "broker": _without_password(settings.mqtt) if settings.preview.access == "configure" else None,
        }
        return {
            "preparing": preparing,
            "refusal": failure and redact(str(failure)),
            "settings": shown,
            "zones": settings.zones,
            "ignore": settings.tracker.ignore,
        }

    def command(self, body: bytes) -> Response:
        replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._inbox.submit(body, replies.put)
        try:
            return Response(replies.get(timeout=_REPLY_PATIENCE))
        except queue.Empty:
            raise InputError("the daemon has not answered yet; see its log") from None

    def change(self, body: bytes) -> Response:
        return accepted(live=self._await(self._inbox.change(decode(body, dict[str, object]))))

    def forget(self, _body: bytes) -> Response:
        return accepted(live=self._await(self._inbox.forget()))

    def follow_colour(self, body: bytes) -> Response:
        """Until the next reload, for a page that may not change settings."""
        profile = decode(body, ColourProfile)
        path = Path(f"colour-{zlib.crc32(profile.encode()):08x}.json").absolute()
        profile.save(path)
        tracker = self.settings.tracker
        if tracker.profile != "colour":  # another profile's appearance may not suit this one
            tracker = replace(tracker, profile="colour", appearance=None)
        tracker = replace(tracker, colour=replace(tracker.colour, file=str(path)))
        following = self._await(self._inbox.propose(replace(self.settings, tracker=tracker, boxes=())))
        return accepted(path=str(path), following=following)

    def test_broker(self, body: bytes) -> Response:
        """With the very settings that the change would give, and so with its rule for stored passwords."""
        from edgetrack.publish.probe import probe_broker  # paho and ssl weigh megabytes

        settings = self._inbox.layers.changed(decode(body, dict[str, object])).settings()
        if settings.mqtt.url is None:
            raise InputError("there is no broker to test; enter its address")
        if problem := probe_broker(settings.mqtt, settings.node):
            raise InputError(problem)
        return accepted()

    def _await(self, change: Future[None]) -> bool:
        """Whether it is in force yet. Raises if it was refused."""
        self._change = change
        if not wait([change], _REPLY_PATIENCE).done:
            return False
        if error := change.exception():
            raise InputError(error)
        return True


def _without_password(mqtt: MqttSettings) -> dict[str, object]:
    username = mqtt.username or (mqtt.url and parse_broker(mqtt.url).username)
    return {"url": bare_url(mqtt.url), "username": username or "", "home_assistant": mqtt.home_assistant}
