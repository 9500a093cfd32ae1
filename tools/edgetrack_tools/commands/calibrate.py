"""`edgetrack calibrate`: colour, lens and floor. None needs a window."""

import argparse
import logging
import re
import shlex
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from edgetrack.calibration.floor import Floor
from edgetrack.calibration.lens import Lens
from edgetrack.calibration.view import Size
from edgetrack.errors import InputError
from edgetrack.track import Box
from edgetrack_calib import floor
from edgetrack_calib.boards import Board
from edgetrack_calib.colour import Marked, fit_colour
from edgetrack_calib.lens import Poses, fit_lens, lens_from_field_of_view
from edgetrack_tools import flags
from edgetrack_tools.destinations import PICTURE_FORMATS, check_destinations, check_suffix, write_picture
from edgetrack_tools.help import add_command
from edgetrack_tools.stills import Stills, view_of
from edgetrack_tools.terminal import print_table, progress_bar

log = logging.getLogger("edgetrack.calibrate")

_SOURCE_HELP = "a picture, a folder of them, a video, or a camera as for `run --source`"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(title="what to calibrate", metavar="KIND", required=True)
    for name, summary, add_own_arguments, calibrate in (
        ("colour", "teach the colour of a target", _colour_arguments, _colour),
        ("lens", "measure the lens, for pan and tilt in degrees", _lens_arguments, _lens),
        ("floor", "map the floor, for positions in metres", _floor_arguments, _floor),
    ):
        aliases = ["color"] if name == "colour" else []
        kind = add_command(kinds, f"calibrate {name}", summary, aliases)
        add_own_arguments(kind)
        kind.add_argument(
            "--out", type=Path, default=Path(f"{name}.json"), metavar="FILE", help="default: %(default)s"
        )
        flags.add_fps_flag(kind)
        flags.add_settings_flags(kind)
        kind.set_defaults(calibrate=calibrate)


def run(arguments: argparse.Namespace) -> int:
    for warning in arguments.calibrate(arguments):
        log.warning("%s", warning)
    return 0


def _colour_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="SOURCE", help=_SOURCE_HELP)
    parser.add_argument(
        "--region",
        action="append",
        type=_region,
        metavar="X,Y,W,H[@SECONDS]",
        help="pixels that show only the target; may be repeated (default: the middle of the picture)",
    )
    parser.add_argument("--picture", type=Path, metavar="FILE", help="what matches (default: beside --out)")


def _colour(arguments: argparse.Namespace) -> Iterable[str]:
    stills = Stills([arguments.input], flags.settings_from(arguments).camera)
    picture = _check_picture(arguments, "match", stills.paths)
    regions: dict[float, list[Box]] = defaultdict(list)
    for box, seconds in arguments.region or []:
        regions[seconds].append(box)
    marked = [Marked(stills.at(seconds), boxes) for seconds, boxes in regions.items()]
    if not marked:
        image = stills.at(0)
        height, width = image.shape[:2]
        marked = [Marked(image, [(width * 0.45, height * 0.45, width * 0.1, height * 0.1)])]
    fit = fit_colour(marked)
    fit.profile.save(arguments.out)
    write_picture(picture, fit.picture)
    print(f"It matches {fit.target_share:.0%} of what is marked, and {fit.background_share:.1%} elsewhere.")
    print(f"Wrote {arguments.out}. See {picture} for what matches.")
    setting = shlex.quote(f"tracker.colour.file={arguments.out}")
    print(f"Follow it with: edgetrack run --profile colour --set {setting}")
    return fit.warnings


def _lens_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="*", metavar="SOURCE", help=f"{_SOURCE_HELP}, showing the board")
    parser.add_argument(
        "--board", choices=("charuco", "chessboard"), default="charuco", help="default: charuco"
    )
    parser.add_argument(
        "--squares", type=_pair, default=(10, 7), metavar="COLUMNSxROWS", help="default: 10x7"
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--print", type=Path, metavar="FILE.png", help="only write the board, to be printed")
    instead.add_argument("--fov", type=float, metavar="DEGREES", help="no board: the view across the width")
    instead.add_argument("--diagonal-fov", type=float, metavar="DEGREES", help="no board: the diagonal view")
    parser.add_argument(
        "--size", type=_pair, metavar="WxH", help="the picture, with a field of view (default: the settings')"
    )


def _lens(arguments: argparse.Namespace) -> Iterable[str]:
    board = Board(arguments.board, *arguments.squares)
    camera = flags.settings_from(arguments).camera
    degrees = arguments.diagonal_fov if arguments.fov is None else arguments.fov
    if bool(arguments.inputs) == (arguments.print is not None or degrees is not None):
        raise InputError("give one of: pictures of a board, --print board.png, or --fov DEGREES")
    if arguments.size and degrees is None:
        raise InputError("--size goes with --fov only, since pictures have their own; leave it out")
    if arguments.print:
        check_destinations([arguments.print], [arguments.config])
        write_picture(arguments.print, board.page())
        print(f"Wrote {arguments.print}. Print it at any size, and fix it to something flat.")
        return []
    stills = Stills(arguments.inputs, camera)
    check_destinations([arguments.out], [*stills.paths, arguments.config])
    if degrees is not None:
        turned = (camera.height, camera.width) if camera.rotate % 180 else (camera.width, camera.height)
        view = view_of(arguments.size or turned, camera)
        lens = lens_from_field_of_view(view, degrees, diagonal=arguments.fov is None)
        _save_lens(lens, arguments.out)
        return []
    fit = fit_lens(_gather_poses(stills, board))
    print(f"{fit.poses} poses cover {fit.coverage:.0%} of the picture.")
    print(
        f"Reprojection error: {fit.lens.error_px:.2f} px. Focal length: sure to {2 * fit.focal_spread:.1%}."
    )
    _save_lens(fit.lens, arguments.out)
    return fit.warnings


def _gather_poses(stills: Stills, board: Board) -> Poses:
    poses = None
    with progress_bar("Finding the board", None) as advance:
        for image in stills.spread():
            poses = poses or Poses(board, stills.view(image))
            poses.offer(image)
            advance()
    assert poses is not None  # a source without pictures has raised
    return poses


def _save_lens(lens: Lens, path: Path) -> None:
    lens.save(path)
    (width, height), (across, down) = lens.view.size, lens.field_of_view()
    focal = lens.focal_length(lens.view.size)
    print(f"At {width}x{height} the focal length is {focal:.1f} px: {across:.1f} by {down:.1f} degrees.")
    print(f"Wrote {path}.")


def _floor_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="SOURCE", help=_SOURCE_HELP)
    parser.add_argument(
        "--points",
        type=Path,
        required=True,
        metavar="FILE",
        help="four or more rows of x,y (pixels),floor_x,floor_y (metres)",
    )
    parser.add_argument("--lens", type=Path, metavar="FILE", help="a lens calibration, to undo distortion")
    parser.add_argument("--snap", action="store_true", help="move each pixel onto the corner beside it")
    parser.add_argument("--picture", type=Path, metavar="FILE", help="the grid (default: beside --out)")


def _floor(arguments: argparse.Namespace) -> Iterable[str]:
    stills = Stills([arguments.input], flags.settings_from(arguments).camera)
    picture = _check_picture(arguments, "grid", [*stills.paths, arguments.points, arguments.lens])
    points = floor.read_points(arguments.points)
    image = stills.at(0)
    view = stills.view(image)
    floor.check_inside(points, view)
    lens = Lens.load(arguments.lens) if arguments.lens else None
    if lens:
        lens.view.check(view, str(arguments.lens))
    if arguments.snap:
        points = floor.snap_to_corners(points, image)
    fit = floor.fit_floor(points, view, lens)
    drawing, spacing = floor.draw_floor(fit.floor, points, image)
    fit.floor.save(arguments.out)
    write_picture(picture, drawing)
    _print_floor(fit.floor, points, fit.misses)
    print(f"Wrote {arguments.out}. See {picture} for the floor in squares of {spacing:g} m.")
    return fit.warnings


def _print_floor(fitted: Floor, points: list[floor.KnownPoint], misses: list[float]) -> None:
    rows = [
        [*(f"{value:.1f}" for value in pixel), *(f"{value:.3f}" for value in metres), f"{100 * miss:.1f}"]
        for (pixel, metres, _), miss in zip(points, misses, strict=True)
    ]
    print_table(["x", "y", "floor_x", "floor_y", "miss cm"], rows, text_columns=0)
    if fitted.error_m is not None:
        print(f"The error is {100 * fitted.error_m:.1f} cm (root mean square).")


def _check_picture(arguments: argparse.Namespace, ending: str, inputs: Iterable[Path | None]) -> Path:
    """Where the picture for checking by eye goes, once it and --out are known to be safe."""
    picture: Path = arguments.picture or arguments.out.parent / f"{arguments.out.stem}-{ending}.png"
    check_suffix(picture, PICTURE_FORMATS)
    check_destinations([arguments.out, picture], [*inputs, arguments.config])
    return picture


def _region(text: str) -> tuple[Box, float]:
    number = r"\s*(-?\d{1,6}(?:\.\d*)?)\s*"
    found = re.fullmatch(rf"{number},{number},{number},{number}(?:@(\d+(?:\.\d*)?)s?)?", text)
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not X,Y,W,H or X,Y,W,H@SECONDS")
    x, y, width, height, seconds = map(float, found.groups("0"))
    return (x, y, width, height), seconds


def _pair(text: str) -> Size:
    found = re.fullmatch(r"([1-9]\d{0,3})\s*[x\u00d7,]\s*([1-9]\d{0,3})", text.strip().lower())
    if not found:
        raise argparse.ArgumentTypeError(f"{text!r} is not two whole numbers, such as 10x7 or 640x480")
    return int(found[1]), int(found[2])
