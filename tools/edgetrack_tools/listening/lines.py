"""Messages as lines for people."""

from edgetrack.publish.message import EventMessage, Reply, StatusMessage, Target, TargetsMessage
from edgetrack_tools.listening.boards import Message


def line(node: str, message: Message) -> str:
    match message:
        case TargetsMessage():
            text = f"{message.seq:>6}  {positions(message)}"
        case EventMessage():
            zone = f" {message.zone}" if message.zone else ""
            text = (
                f" event  {message.label} {message.id} {message.event}{zone}; {message.counts.total} in view"
            )
        case StatusMessage():
            text = f"status  {message.fps:g} fps, {message.cpu_percent:g}% CPU, {message.memory_mb:g} MB, "
            text += condition(message)
        case Reply():
            text = f" reply  {message.command or 'command'}: {message.error or 'done'}"
        case _:
            text = message
    return printable(f"{node} {text}")


def positions(message: TargetsMessage) -> str:
    return " | ".join(map(_position, message.targets)) or "no target"


def condition(status: StatusMessage) -> str:
    return f"camera: {status.camera.fault}" if status.camera.fault else status.mode


def printable(text: str) -> str:
    """Text from the network must not steer the terminal."""
    return text if text.isprintable() else "".join(char if char.isprintable() else "?" for char in text)


def _position(target: Target) -> str:
    centre = f"{target.cx:.3f},{target.cy:.3f}"
    return f"{target.label} {target.id} {target.state:<8} {centre} ({target.confidence:.2f})"
