"""`edgetrack doctor`: what works, what does not, and the remedy."""

import argparse

from edgetrack.redact import redact
from edgetrack_tools import checkup, flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_source_flag(parser)
    flags.add_tracker_flags(parser)
    flags.add_output_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exits 1 if there is a fault. A note alone is not one."""
    verdicts = []
    for topic, finding in checkup.examine(arguments):
        verdicts.append(finding.verdict)
        print(redact(f"{finding.verdict:<6}{topic:<13}{finding.text}"), flush=True)
    return int("FAULT" in verdicts)
