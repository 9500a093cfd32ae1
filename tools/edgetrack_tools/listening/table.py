"""A live table with a row for each board. A single board also gets a row for each track."""

import time
from collections.abc import Sequence
from typing import TypeAlias

from rich import box
from rich.console import Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from edgetrack_tools.listening.boards import MAX_BOARDS, Board, Boards
from edgetrack_tools.listening.lines import condition, positions, printable

_REDRAW_EVERY = 0.2  # seconds
_SILENT_AFTER = 3.0  # seconds
_FRAME_LINES = 7  # that the tables need besides their rows
_BOARD_COLUMNS = ("node", "state", "frames", "missed", "fps", "CPU %", "MB", "°C", "targets")
_TRACK_COLUMNS = ("id", "label", "state", "x", "y", "confidence", "frames followed", "found again")
_MAY_SHRINK = ("state", "targets")

_Row: TypeAlias = tuple[list[str], str]  # its cells, and its style


class LiveTable:
    """Redraws on a terminal. Anywhere else it is printed once, whole, when it closes."""

    def __init__(self, boards: Boards) -> None:
        self._boards = boards
        self._live = Live(auto_refresh=False, transient=True, redirect_stdout=False)
        self._next_redraw = 0.0
        if self._live.console.is_terminal:
            self._live.start()
        else:
            self._live.console.width = 160

    def redraw_if_due(self, now: float) -> None:
        if now >= self._next_redraw and self._live.is_started and self._boards.by_node:
            self._next_redraw = now + _REDRAW_EVERY
            self._live.update(self._view(max(self._live.console.height - _FRAME_LINES, 1)), refresh=True)

    def close(self) -> None:
        self._live.stop()
        if self._boards.by_node:
            self._live.console.print(self._view(MAX_BOARDS))

    def _view(self, most_rows: int) -> Group:
        # Boards in trouble come first, so that they show when not all fit.
        boards = sorted(self._boards.by_node.values(), key=lambda board: (_is_well(board), board.node))
        rows = [(_board_row(board), "" if _is_well(board) else "red") for board in boards[:most_rows]]
        if len(boards) > 1:
            return Group(_table(_BOARD_COLUMNS, rows), f"{len(rows)} of {len(boards)} boards")
        tracks = _table(_TRACK_COLUMNS, _track_rows(boards[0])[:most_rows])
        return Group(_table(_BOARD_COLUMNS[:-1], rows), "", tracks)


def _table(headings: Sequence[str], rows: Sequence[_Row]) -> Table:
    """Without the columns of which nothing is known, such as health over UDP."""
    known = [place for place in range(len(headings)) if not rows or any(row[place] != "-" for row, _ in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in (headings[place] for place in known):
        is_text = heading in ("node", "label", "state", "targets")
        table.add_column(heading, justify="left" if is_text else "right", no_wrap=heading not in _MAY_SHRINK)
    for row, style in rows:
        cells = (Text(printable(row[place]), no_wrap=True, overflow="ellipsis") for place in known)
        table.add_row(*cells, style=style)
    return table


def _track_rows(board: Board) -> list[_Row]:
    """Those in view come first."""
    current = {target.id for target in board.newest.targets} if board.newest else set()
    present: list[_Row] = []
    past: list[_Row] = []
    for number, story in sorted(board.stories.items()):
        target = story.newest
        in_view = number in current and target.state != "lost"
        place = [f"{value:.2f}" if in_view else "" for value in (target.cx, target.cy, target.confidence)]
        state = target.state if in_view else "out of view"
        cells = [str(number), target.label, state, *place, str(story.followed), str(story.returns)]
        (present if in_view else past).append((cells, "" if in_view else "dim"))
    return present + past


def _state(board: Board) -> str:
    if board.availability == "offline":
        return "offline"
    if time.monotonic() - board.heard > _SILENT_AFTER:
        return "silent"
    return condition(board.status) if board.status else "online"


def _is_well(board: Board) -> bool:
    return _state(board) in ("online", "running", "idle", "paused")


def _board_row(board: Board) -> list[str]:
    status = board.status
    health = (
        (status.fps, status.cpu_percent, status.memory_mb, status.temperature_c) if status else (None,) * 4
    )
    figures = [
        "-" if figure is None else f"{figure:.0f}" for figure in (board.received, board.missed, *health)
    ]
    targets = positions(board.newest) if board.newest and _is_well(board) else ""
    return [board.node, _state(board), *figures, targets]
