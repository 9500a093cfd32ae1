import time

import numpy as np
import pytest

from edgetrack import Track
from edgetrack.daemon.outputs import Outputs
from edgetrack.daemon.reporter import Reporter
from edgetrack.publish.output import Output
from edgetrack.settings.loader import load_settings

SIZE = (1000, 1000)


class Collector(Output):
    """Publishes frames of one target through a reporter, and keeps what comes out."""

    def __init__(self, **publish):
        self.messages, self.events = [], []
        outputs = Outputs()
        outputs.replace([self])
        self._reporter = Reporter(load_settings(None, [("publish", publish)]), outputs)

    def frame(self, at, x, vx=0.0, state="tracking", captured=None):
        track = Track(1, "body", state, (x - 50, 450, 100, 100), (vx, 0.0), 1.0, {"head": (x, 460)})
        self._reporter.frame([track], SIZE, at, time.monotonic() if captured is None else captured)
        return self.messages[-1].targets[0]

    def send_targets(self, message, payload):
        self.messages.append(message)

    def send_event(self, message, payload):
        self.events.append(message.event)


def test_smoothing_calms_a_still_target_and_hardly_delays_a_fast_one():
    output = Collector(smooth=True)
    noise = np.random.default_rng(1).normal(0, 1.5, 300)
    still = [output.frame(n / 30, 200 + jitter) for n, jitter in enumerate(noise)][30:]
    jitter = np.std([1000 * target.cx for target in still]) / np.std(noise)
    assert jitter < 0.4
    assert [target.joints["head"][0] for target in still] == [target.cx for target in still]
    moved = [output.frame(10 + n / 30, 200 + 500 * n / 30) for n in range(31)][-1]
    lag = (0.7 - moved.cx) / 0.5
    print(f"jitter {jitter:.2f} of what it was; lag {1000 * lag:.0f} ms")
    assert 0 < lag < 0.015


def test_smoothing_starts_afresh_after_a_loss_and_survives_odd_times():
    output = Collector(smooth=True)
    output.frame(1.0, 100)
    assert output.frame(1.0, 110).cx == 0.1
    assert output.frame(1.1, 500, state="lost").cx == 0.5
    assert output.frame(1.2, 900).cx == 0.9
    assert output.frame(0.0, 300).cx == 0.3


def test_compensation_moves_a_target_by_its_age_and_the_lead():
    output = Collector(compensate=True, lead_ms=100)
    target = output.frame(0, 500, vx=100, captured=time.monotonic() - 0.2)
    latest = 0.5 + 0.1 * (0.1 + output.messages[-1].age_ms / 1000)
    assert 0.53 <= target.cx == target.joints["head"][0] <= latest + 1e-4
    assert output.frame(0, 500, vx=100, state="lost").cx == 0.5
    assert Collector(lead_ms=100).frame(0, 500, vx=100, captured=time.monotonic() - 0.2).cx == 0.51


@pytest.mark.parametrize(("limit", "sent"), [(10, 100), (12, 120), (0.5, 5), (30, 300), (100, 300)])
def test_the_rate_limit_thins_positions_but_not_events(limit, sent):
    output = Collector(max_rate=limit)
    for n, jitter in enumerate(np.random.default_rng(1).uniform(-0.003, 0.003, 300).tolist()):
        output.frame(n / 30, 500, state="lost" if n == 4 else "tracking", captured=n / 30 + jitter)
    assert sent <= len(output.messages) <= sent + 1
    assert [message.seq for message in output.messages] == list(range(len(output.messages)))
    assert output.events == ["new", "lost", "found"]
