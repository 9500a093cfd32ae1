"""`edgetrack models`: list, download and add the detectors' model files."""

import argparse
import contextlib
import time
import urllib.request
from http.client import HTTPException
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress

from edgetrack.detect import store
from edgetrack.detect.models import kind_of
from edgetrack.errors import InputError, SettingsError
from edgetrack.files import write_atomically
from edgetrack.settings.labels import COCO_LABELS
from edgetrack.settings.schema import shown, suggestion
from edgetrack_tools.terminal import print_table

SILENCE_SECONDS = 20.0
LONGEST_SECONDS = 900.0  # of a whole download
CHUNK_BYTES = 2**16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(action=_list)
    actions = parser.add_subparsers(title="actions", metavar="ACTION")
    actions.add_parser("list", help="show which models are stored (the default)")
    getting = actions.add_parser("get", help="download a model, unless it is stored")
    getting.add_argument("name", metavar="NAME", help=" or ".join(store.CATALOGUE))
    getting.set_defaults(action=_get)
    adding = actions.add_parser("add", help="store a file that was downloaded elsewhere")
    adding.add_argument("file", type=Path, metavar="FILE")
    adding.set_defaults(action=_add)
    labels = actions.add_parser("labels", help="show the labels that yolox-nano finds")
    labels.set_defaults(action=lambda _: print(*COCO_LABELS, sep="\n"))


def run(arguments: argparse.Namespace) -> int:
    arguments.action(arguments)
    return 0


def _list(_: argparse.Namespace) -> None:
    rows = []
    for name, model in store.CATALOGUE.items():
        state = "stored" if _is_whole(name) else "damaged" if store.is_stored(name) else "not stored"
        rows.append([name, model.purpose, f"{model.size / 1e6:.1f} MB", model.licence, state])
    print_table(["name", "profiles", "size", "licence", "state"], rows)
    print("They are sought in", " and ".join(map(str, store.folders())))


def _is_whole(name: str) -> bool:
    with contextlib.suppress(InputError):
        return (path := store.path_of(name)) is not None and store.is_whole(name, path, store.read(path))
    return False


def _get(arguments: argparse.Namespace) -> None:
    name = arguments.name
    if name not in store.CATALOGUE:
        raise SettingsError(
            f"there is no model {shown(name)}{suggestion(name, store.CATALOGUE)}; "
            f"choose from {', '.join(store.CATALOGUE)}"
        )
    if _is_whole(name):
        print(f"{name} is already stored, in {store.path_of(name)}")
        return
    model = store.CATALOGUE[name]
    try:
        weights = _download(model)
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(
            f"cannot download {model.address}{model.file} ({getattr(error, 'reason', error)}); "
            "try again, or download it elsewhere and run `edgetrack models add FILE`"
        ) from None
    _keep(name, weights)


def _download(model: store.Published) -> bytes:
    """Through the proxies that the environment names."""
    weights, deadline, console = b"", time.monotonic() + LONGEST_SECONDS, Console(stderr=True)
    with (
        urllib.request.build_opener().open(model.address + model.file, timeout=SILENCE_SECONDS) as response,
        Progress(
            model.file, BarColumn(), DownloadColumn(), console=console, disable=not console.is_terminal
        ) as bar,
    ):
        task = bar.add_task("", total=model.size)
        while len(weights) <= model.size and (chunk := response.read1(CHUNK_BYTES)):
            if time.monotonic() > deadline:
                raise TimeoutError("it takes too long")
            weights += chunk
            bar.update(task, completed=len(weights))
    if len(weights) < model.size:
        raise ValueError(f"it was cut short, at {len(weights)} of {model.size} bytes")
    if store.digest_of(weights) != model.digest:
        raise ValueError("its SHA-256 is not the published one")
    return weights


def _add(arguments: argparse.Namespace) -> None:
    try:
        weights = store.read(arguments.file)
    except InputError as error:
        raise SettingsError(str(error)) from None
    if (name := kind_of(weights)) is None:
        raise SettingsError(
            f"{arguments.file} is damaged, or is neither YuNet nor YOLOX; "
            "copy it again, or run `edgetrack models get NAME`"
        )
    _keep(name, weights)


def _keep(name: str, weights: bytes) -> None:
    path, digest = store.folders()[0] / store.CATALOGUE[name].file, store.digest_of(weights)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make {path.parent} ({error.strerror}); name another folder in EDGETRACK_MODELS"
        ) from None
    if digest != store.CATALOGUE[name].digest:
        # The file that is replaced stays vouched for, in case the next write fails.
        former = store.digest_of(store.read(path)) if store.path_of(name) == path and _is_whole(name) else ""
        write_atomically(store.note_beside(path), f"{digest}\n{former}".encode())
        print(f"this is another export than the published {name}, but it runs")
    write_atomically(path, weights)
    print(f"stored {name} in {path}")
