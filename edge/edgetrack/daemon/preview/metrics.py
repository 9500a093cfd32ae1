"""A status message in Prometheus's text format."""

from collections.abc import Iterator, Mapping
from typing import get_args

from edgetrack.publish.message import Mode, StatusMessage


def metrics(status: StatusMessage) -> str:
    return "".join(f"{line}\n" for line in _lines(status))


def _lines(status: StatusMessage) -> Iterator[str]:
    age, longest_age = _seconds(status.age_ms), _seconds(status.age_max_ms)
    plain: list[tuple[str, str, float | None]] = [
        ("uptime_seconds", "Since the daemon started.", status.uptime),
        ("frames_total", "Frames taken.", status.frames),
        ("dropped_frames_total", "Camera frames replaced before the tracker was free.", status.dropped),
        ("frames_per_second", "Over the last status interval.", status.fps),
        ("age_seconds", "From capture to sending: the mean over the last interval.", age),
        ("age_max_seconds", "From capture to sending: the most in the last interval.", longest_age),
        ("cpu_ratio", "Of one core, over the last interval.", round(status.cpu_percent / 100, 3)),
        ("resident_memory_bytes", "Of the whole process.", round(status.memory_mb * 2**20)),
        ("temperature_celsius", "Of the processor.", status.temperature_c),
        ("targets", "Targets in view.", status.counts.total),
        ("camera_up", "1 while the camera gives frames.", status.camera.state == "ok"),
        ("camera_reopened_total", "Times the camera was opened again.", status.camera.reopened),
        ("calibration_fault", "1 while a calibration is refused.", status.calibration_fault is not None),
    ]
    if detector := status.detector:
        plain += [
            ("detector_up", "1 while the detector answers.", detector.state == "ok"),
            ("detector_answers_per_second", "How often the detector has run of late.", detector.rate),
            ("detector_latency_seconds", "From a question to its answer.", _seconds(detector.latency_ms)),
        ]
    outputs = status.outputs.items()
    labelled: list[tuple[str, str, str, Mapping[str, float]]] = [
        ("mode", "1 for the present mode.", "mode", {mode: mode == status.mode for mode in get_args(Mode)}),
        ("label_targets", "Targets in view, by label.", "label", status.counts.labels),
        ("zone_targets", "Targets in each zone.", "zone", status.counts.zones),
        ("output_up", "1 while an output works.", "output", {name: it.state == "ok" for name, it in outputs}),
        (
            "output_dropped_total",
            "Frames an output dropped.",
            "output",
            {name: it.dropped for name, it in outputs},
        ),
    ]
    yield from _heading("info", "What is running.")
    yield f"edgetrack_info{{node={_quoted(status.node)},profile={_quoted(status.profile)}}} 1"
    for name, meaning, value in plain:
        if value is not None:
            yield from (*_heading(name, meaning), f"edgetrack_{name} {+value}")
    for name, meaning, label, values in labelled:
        yield from _heading(name, meaning)
        yield from (f"edgetrack_{name}{{{label}={_quoted(key)}}} {+value}" for key, value in values.items())


def _seconds(milliseconds: float | None) -> float | None:
    return None if milliseconds is None else round(milliseconds / 1e3, 6)


def _heading(name: str, meaning: str) -> tuple[str, str]:
    kind = "counter" if name.endswith("_total") else "gauge"
    return f"# HELP edgetrack_{name} {meaning}", f"# TYPE edgetrack_{name} {kind}"


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n"))
