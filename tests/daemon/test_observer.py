import contextlib

from edgetrack.daemon.commands import Add, Inbox, Remove, Reset
from edgetrack.daemon.loop import Loop
from edgetrack.daemon.observer import Observer
from edgetrack.daemon.plan import make_plan
from edgetrack.daemon.systemd import Notifier
from edgetrack.engine import Engine
from edgetrack.settings.loader import load_settings


class Shadow(Observer):
    """Drives a second engine with nothing but what an observer is told."""

    name = "shadow"

    def __init__(self):
        self.boxes, self.track_counts = [], []

    def engine_changed(self, engine, change, track_id):
        match change:
            case None:
                self.engine = Engine(engine.settings)
            case Add(box):
                self.boxes.append(box)
            case Remove(number):
                self.engine.remove(number)
            case Reset():
                self.engine.reset()

    def see_frame(self, capture, tracks):
        while self.boxes:
            self.engine.add(capture.image, self.boxes.pop(0), capture.time)
        if tracks is not None:
            assert self.engine.update(capture.image, capture.time) == tracks
            self.track_counts.append(len(tracks))


def test_an_observer_is_told_enough_to_reproduce_every_track():
    overrides = {"camera.source": "demo", "camera.pace": False, "boxes": [(131, 268, 60, 84)]}
    overrides["idle.fps"] = 30  # so that each turn is a frame, also while paused
    inbox, shadow = Inbox(), Shadow()
    plan = make_plan(load_settings(None, overrides.items()), inbox, None)._replace(outputs=[shadow])
    add = b'{"command": "add", "box": [540, 120, 90, 120]}'
    with contextlib.closing(Loop(plan, inbox, Notifier())) as loop:
        loop.start(plan)
        for command in (add, b'{"command": "remove", "id": 1}', b"pause", b"resume", b"reset", add):
            inbox.submit(command, lambda reply: None)
            for _ in range(8):
                loop.turn()
    assert shadow.track_counts == [2] * 8 + [1] * 16 + [0] * 8 + [1] * 8
