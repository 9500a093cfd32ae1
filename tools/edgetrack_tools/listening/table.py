"""A live table with a row for each board."""

import time

from rich import box
from rich.live import Live
from rich.table import Table
from rich.text import Text

from edgetrack_tools.listening.boards import Board, Boards
from edgetrack_tools.listening.lines import condition, positions, printable

_REDRAW_EVERY = 0.5  # seconds
_SILENT_AFTER = 3.0  # seconds
_FRAME_LINES = 5  # that the table needs besides its rows
_FIGURES = ("frames", "missed", "fps", "CPU %", "MB", "°C")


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
        if now >= self._next_redraw and self._live.is_started:
            self._next_redraw = now + _REDRAW_EVERY
            self._live.update(self._table(max(self._live.console.height - _FRAME_LINES, 1)), refresh=True)

    def close(self) -> None:
        self._live.stop()
        self._live.console.print(self._table(len(self._boards.by_node)))

    def _table(self, most_rows: int) -> Table:
        # Boards in trouble come first, so that they show when not all fit.
        boards = sorted(self._boards.by_node.values(), key=lambda board: (_is_well(board), board.node))
        shown = boards[:most_rows]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        table.caption = f"{len(shown)} of {len(boards)} boards" if boards else "waiting for boards"
        table.add_column("node", no_wrap=True)
        table.add_column("state", max_width=40)
        for heading in _FIGURES:
            table.add_column(heading, justify="right", no_wrap=True)
        table.add_column("targets")
        for board in shown:
            cells = (Text(printable(cell), no_wrap=True, overflow="ellipsis") for cell in _row(board))
            table.add_row(*cells, style=None if _is_well(board) else "red")
        return table


def _state(board: Board) -> str:
    if board.availability == "offline":
        return "offline"
    if time.monotonic() - board.heard > _SILENT_AFTER:
        return "silent"
    return condition(board.status) if board.status else "online"


def _is_well(board: Board) -> bool:
    return _state(board) in ("online", "running", "idle", "paused")


def _row(board: Board) -> list[str]:
    status = board.status
    health = (
        (status.fps, status.cpu_percent, status.memory_mb, status.temperature_c) if status else (None,) * 4
    )
    figures = [
        "-" if figure is None else f"{figure:.0f}" for figure in (board.received, board.missed, *health)
    ]
    targets = positions(board.newest) if board.newest and _is_well(board) else ""
    return [board.node, _state(board), *figures, targets]
