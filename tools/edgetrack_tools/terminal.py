"""Progress bars and tables for the desktop tools."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

LINE_SECONDS = 10  # between lines of progress


@contextmanager
def progress_bar(
    title: str, total: int | None, *, show: bool = True, in_logs: bool = False
) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each step. It draws on a terminal; `in_logs`, elsewhere it writes lines."""
    if not (show and sys.stderr.isatty()):
        yield _line_writer(title, total) if in_logs else lambda: None
        return
    # Late, so that `bench` can read its memory without Rich in it.
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    console = Console(stderr=True)
    with Progress(
        *columns, TimeRemainingColumn(), console=console, transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(title, total=total)
        yield lambda: bar.advance(task)


def _line_writer(title: str, total: int | None) -> Callable[[], None]:
    done, written_at = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, written_at
        done += 1
        if time.monotonic() - written_at >= LINE_SECONDS:
            written_at = time.monotonic()
            print(f"{title}: {done} of {total or '?'}", file=sys.stderr, flush=True)

    return advance


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """Plain text, the same in a pipe as on a terminal. The columns after the text are aligned right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        cells = [
            cell.ljust(width) if place < text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        print("  ".join(cells).rstrip())
