"""The `edgetrack` command: picks one command, imports only that, and shows errors as one line."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from edgetrack.errors import EdgetrackError, SettingsError
from edgetrack.files import MAX_PICTURE_PIXELS
from edgetrack.redact import redact
from edgetrack_tools.help import COMMANDS, add_command

EXIT_FAILURE = 1
EXIT_USAGE = 2
EXIT_BAD_SETTINGS = 78  # EX_CONFIG, on which systemd does not restart
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(EXIT_USAGE, f"{self.prog}: {redact(message)}; see {self.prog} --help\n")


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("edgetrack", version("edgetrack"))
        parser.exit()


class _LogFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        return redact(f"edgetrack: {level}{super().format(record)}")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # Nothing here multiplies large matrices, and each idle BLAS thread costs memory and start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A small file can claim to be a vast picture. OpenCV reads this when it is imported.
    os.environ.setdefault("OPENCV_IO_MAX_IMAGE_PIXELS", str(MAX_PICTURE_PIXELS))
    if isinstance(sys.stdout, io.TextIOWrapper):
        # For users' names, on a terminal that lacks their letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    _start_logging()
    try:
        arguments = _parser(words[0] if words else None).parse_args(
            _join_negative_values(words) or ["--help"]
        )
        status: int = arguments.run_command(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as in `edgetrack listen | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
    except (EdgetrackError, OSError) as error:
        print(redact(f"edgetrack: {' '.join(str(error).splitlines())}"), file=sys.stderr)
        return EXIT_BAD_SETTINGS if isinstance(error, SettingsError) else EXIT_FAILURE
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    return status


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = _Parser(prog="edgetrack", description="Follow things in video, and publish where they are.")
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = add_command(commands, name, summary)
        if name == chosen:
            module = import_module(f"edgetrack_tools.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run)
    return parser


def _join_negative_values(words: list[str]) -> list[str]:
    """Turn `--box -5,0,40,40` into `--box=-5,0,40,40`, or argparse would take the value for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1].startswith("--") and word[:1] == "-" and word[1:2].isdigit() and "," in word:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _start_logging() -> None:
    logger = logging.getLogger("edgetrack")
    handler = logging.StreamHandler()
    handler.setFormatter(_LogFormatter())
    logger.handlers = [handler]
    logger.setLevel(logging.INFO)
