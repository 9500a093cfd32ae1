"""`edgetrack doctor`: what works, what does not, and the remedy."""

import argparse

from edgetrack.errors import SettingsError
from edgetrack.redact import redact
from edgetrack.settings.loader import Settings
from edgetrack_tools import checkup, flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_source_flag(parser)
    flags.add_tracker_flags(parser)
    flags.add_output_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exits 1 if there is a fault. A note alone is not one."""
    verdicts = []

    def show(topic: str, finding: checkup.Finding) -> None:
        verdicts.append(finding.verdict)
        print(redact(f"{finding.verdict:<6}{topic:<13}{finding.text}"), flush=True)

    settings: Settings | None = None
    try:
        settings = flags.settings_from(arguments)
        show("settings", checkup.ok(str(arguments.config or "no file; give the daemon's with --config")))
    except SettingsError as error:
        show("settings", checkup.fault(str(error)))
    for topic, finding in checkup.examine(settings):
        show(topic, finding)
    return 1 if "FAULT" in verdicts else 0
