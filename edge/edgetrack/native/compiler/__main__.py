"""Compile a module. Without one, compile each that the standard input asks for, a JSON line at a time."""

import argparse
import gc
import json
import os
import signal
import sys
import traceback
from pathlib import Path
from typing import NoReturn

from edgetrack.native.compiler.build import build


def serve(*, for_board: bool) -> None:
    """Starting takes longer than most modules do, so it is done once, and each gets a fork.

    A request is [module, output]. The answer, whenever it is ready, is the module and its fork's exit status.
    Beside the output lies a report: the sources' digests as JSON, or what went wrong.
    """
    signal.signal(signal.SIGTERM, lambda *_: os.killpg(os.getpgrp(), signal.SIGKILL))  # the forks too
    for line in sys.stdin:
        module, output = json.loads(line)
        if not os.fork():  # a watcher, since a fork that is killed for its memory cannot answer
            status = os.waitpid(os.fork() or _compile_and_exit(module, Path(output), for_board), 0)[1]
            os.write(sys.stdout.fileno(), f"{module} {status}\n".encode())
            os._exit(0)


def _compile_and_exit(module: str, output: Path, for_board: bool) -> NoReturn:
    report, status = output.with_suffix(".txt"), 1
    try:
        report.write_text(json.dumps(build(module, output, for_board=for_board)))
        status = 0
    except SystemExit as refusal:
        report.write_text(str(refusal))
    except Exception:
        report.write_text(traceback.format_exc())
    finally:
        os._exit(status)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m edgetrack.native.compiler", description=__doc__)
    parser.add_argument("module", nargs="?")
    parser.add_argument(
        "output", nargs="?", type=Path, default=Path("code.s"), help="assembly if it ends in .s"
    )
    parser.add_argument("--aarch64", action="store_true", help="emit code for a board, on any machine")
    arguments = parser.parse_args()
    gc.disable()  # a module's code lasts until its process ends
    if arguments.module:
        build(arguments.module, arguments.output, for_board=arguments.aarch64)
    else:
        serve(for_board=arguments.aarch64)


if __name__ == "__main__":
    main()
