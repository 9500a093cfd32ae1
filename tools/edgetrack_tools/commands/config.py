"""`edgetrack config`: check settings, or print them as a settings file."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from edgetrack.calibration.surveyor import make_surveyor
from edgetrack.daemon.commands import Inbox
from edgetrack.daemon.outputs import build_outputs
from edgetrack.engine import check_settings
from edgetrack.errors import InputError
from edgetrack.redact import redact
from edgetrack.settings import schema
from edgetrack.settings.schema import Section
from edgetrack_tools import flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="the same as --config")
    parser.add_argument(
        "--check",
        action="store_true",
        help="also read the files that the settings name, and print only the verdict",
    )
    flags.add_source_flag(parser)
    flags.add_tracker_flags(parser)
    flags.add_output_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.file and arguments.config:
        raise InputError("two settings files are named; give FILE or --config, not both")
    arguments.config = arguments.file or arguments.config
    settings = flags.settings_from(arguments)
    if arguments.check:
        build_outputs(settings, Inbox())
        make_surveyor(settings.calibration, settings.camera)
        check_settings(settings.tracker)
        print(f"{arguments.config or 'the settings'}: ok")
    else:
        sys.stdout.buffer.write("\n".join([*toml_lines(settings), ""]).encode())  # TOML is always UTF-8
    return 0


def toml_lines(section: Section, prefix: str = "") -> Iterator[str]:
    """A section as TOML, without passwords. What is unset appears as a comment."""
    tables: list[tuple[str, str, Section]] = []
    for key, field in schema.fields(type(section)).items():
        value = getattr(section, field.name)
        if isinstance(value, Section):
            tables.append((f"[{prefix}{key}]", key, value))
        elif value and isinstance(value, tuple) and isinstance(value[0], Section):
            tables += [(f"[[{prefix}{key}]]", key, item) for item in value]
        elif value is None:
            yield f"# {key} is unset"
        else:
            yield f"{key} = {toml_value(value)}"
    for heading, key, table in tables:
        yield from ("", heading, *toml_lines(table, f"{prefix}{key}."))


def toml_value(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(redact(value) if isinstance(value, str) else value, ensure_ascii=False)
