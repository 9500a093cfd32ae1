"""The outputs that the settings ask for. Each is imported only when it is on, since most weigh megabytes."""

import functools
from collections.abc import Iterator

from edgetrack.capture.feeds import is_footage
from edgetrack.daemon.commands import BROKER_COMMANDS, Inbox
from edgetrack.publish.message import EventMessage, OutputHealth, StatusMessage, TargetsMessage, encode
from edgetrack.publish.output import Output
from edgetrack.publish.udp import UdpOutput
from edgetrack.settings.loader import Settings
from edgetrack.track import Frame, Track


def build_outputs(settings: Settings, inbox: Inbox | None = None) -> list[Output]:
    """Check the outputs' settings and files, and start nothing.

    Without an inbox there is no daemon: nothing takes commands, and there is no ring, preview or Home Assistant device.
    """
    outputs: list[Output] = []
    if settings.udp.to:
        outputs.append(UdpOutput(settings.udp.addresses()))
    if settings.mqtt.url is not None:
        outputs.append(_mqtt(settings, inbox))
    if settings.osc.to:
        from edgetrack.publish.osc import OscOutput

        outputs.append(OscOutput(settings.osc.addresses()))
    if settings.tuio.to:
        from edgetrack.publish.tuio import TuioOutput

        labels = settings.tracker.objects.labels if settings.tracker.profile == "objects" else ()
        outputs.append(TuioOutput(settings.tuio.addresses(), settings.node, labels))
    if inbox is not None and settings.ring.seconds:
        from edgetrack.daemon.recording.ring import Ring

        outputs.append(Ring(settings.ring, settings.node, live=not is_footage(settings.camera)))
    if inbox is not None and (address := settings.preview.address()):
        from edgetrack.daemon.preview.preview import Preview

        outputs.append(Preview(settings.preview, address, inbox))
    return outputs


def _mqtt(settings: Settings, inbox: Inbox | None) -> Output:
    from edgetrack.publish.mqtt import MqttOutput

    commands = None if inbox is None else functools.partial(inbox.submit, known=BROKER_COMMANDS)
    if not settings.mqtt.home_assistant or commands is None:
        return MqttOutput(settings.mqtt, settings.node, commands)
    from edgetrack.publish.home_assistant import HomeAssistantOutput

    return HomeAssistantOutput(settings, commands)


class Outputs:
    """The running outputs, as one."""

    def __init__(self) -> None:
        self._running: list[Output] = []

    def __iter__(self) -> Iterator[Output]:
        return iter(self._running)

    def replace(self, wanted: list[Output]) -> None:
        """Run these instead. One that is already running with an equal setup is left undisturbed."""
        setups = [(output.name, output.setup) for output in wanted]
        stale = [output for output in self._running if (output.name, output.setup) not in setups]
        self._running = [output for output in self._running if output not in stale]
        for output in reversed(stale):  # the transports last, so that they carry the others' final replies
            output.close()
        kept = {output.name for output in self._running}
        for output in wanted:
            if output.name not in kept:
                output.start()
                self._running.append(output)

    def configure(self, settings: Settings) -> None:
        for output in self._running:
            output.configure(settings)

    def wait_until_ready(self, timeout: float = 1.0) -> None:
        for output in self._running:
            output.wait_until_ready(timeout)

    def send_targets(self, message: TargetsMessage) -> None:
        payload = encode(message)
        for output in self._running:
            output.send_targets(message, payload)

    def send_event(self, message: EventMessage) -> None:
        payload = encode(message)
        for output in self._running:
            output.send_event(message, payload)

    def send_arrival(self, image: Frame, track: Track) -> None:
        for output in self._running:
            output.send_arrival(image, track)

    def send_status(self, message: StatusMessage) -> None:
        payload = encode(message)
        for output in self._running:
            output.send_status(message, payload)

    def health(self) -> dict[str, OutputHealth]:
        return {output.name: health for output in self._running if (health := output.health())}

    def close(self) -> None:
        self.replace([])


def open_outputs(settings: Settings) -> Outputs:
    """Running outputs that take no commands, for a tool that publishes. Close them afterwards."""
    outputs = Outputs()
    outputs.replace(build_outputs(settings))
    outputs.wait_until_ready()
    return outputs
