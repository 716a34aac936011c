"""Write a saved result in another format, such as a grid for Surfer or GIS."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pjpi_app.commands.destination import check_destination, grid_content
from pjpi_core.errors import InputError
from pjpi_core.own_files import EXPORTS

if TYPE_CHECKING:
    from xarray import Dataset

GRID_OPTIONS = ("quantity", "spacing", "time_step", "blank_unresolved")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT.nc", help="a file that pjpi has saved")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help=f"ends in {', '.join(EXPORTS)} or .nc")
    parser.add_argument(
        "--slice",
        metavar="AT",
        help="export one slice of a 3D result: x=, y=, z= or depth= with a value in m, or fence for the boreholes",
    )
    grids = parser.add_argument_group("grids", "For .grd, .asc and .xyz.")
    grids.add_argument(
        "--quantity", metavar="NAME", help="such as saturation; by default resistivity, or else velocity"
    )
    grids.add_argument("--spacing", type=float, metavar="M", help="metres between the points")
    grids.add_argument("--time-step", type=int, metavar="N", help="counted from 0; by default the last")
    grids.add_argument(
        "--keep-unresolved",
        dest="blank_unresolved",
        action="store_const",
        const=False,
        help="also write values beyond the depth of investigation",
    )


def execute(arguments: argparse.Namespace) -> None:
    from pjpi_core.results import export_grid, export_result, load_result
    from pjpi_core.results.checks import check_run, check_section
    from pjpi_core.results.dimension import is_volume
    from pjpi_core.results.export import check_layered_suffix
    from pjpi_core.results.grid import GRID_SUFFIXES
    from pjpi_core.results.layers import is_layered

    out, result = arguments.out, load_result(arguments.result)
    if is_layered(result):
        check_layered_suffix(out)
        check_run(result, str(arguments.result))
    else:
        check_section(result, str(arguments.result))
    if out.exists() and out.samefile(arguments.result):
        raise InputError(f"{out}: is the result itself. Change --out.")
    check_destination(out, None)
    if arguments.slice:
        result = _sliced(result, arguments.slice, out)
    elif is_volume(result) and out.suffix.lower() in GRID_SUFFIXES:
        raise InputError(f"{out}: a grid is flat, and the result is 3D. Choose a slice, as in --slice depth=2.")
    options = {key: getattr(arguments, key) for key in GRID_OPTIONS if getattr(arguments, key) is not None}
    if out.suffix.lower() in GRID_SUFFIXES:
        export_grid(result, out, **options)
    elif options:
        raise InputError(f"{out}: is no grid, so the options for grids do not apply. Remove them.")
    else:
        export_result(result, out)
    print(f"Saved {out}{grid_content(result, out, arguments.quantity, arguments.time_step)}")


def _sliced(result: Dataset, where: str, out: Path) -> Dataset:
    from pjpi_core.results.dimension import is_volume
    from pjpi_core.results.export import FIGURE_SUFFIXES
    from pjpi_core.results.grid import GRID_SUFFIXES
    from pjpi_core.results.slices import borehole_fence, slice_of

    if not is_volume(result):
        raise InputError("--slice is for 3D results, and this one is not. Remove it.")
    if out.suffix.lower() not in (known := (*FIGURE_SUFFIXES, *GRID_SUFFIXES, ".csv")):
        raise InputError(f"{out}: a slice is written only as {', '.join(known)}. Change the ending.")
    if where == "fence":
        if not (posts := borehole_fence(result)):
            raise InputError("--slice fence needs two or more boreholes. Give x= or y= for an upright slice.")
        return slice_of(result, fence=posts)
    if not (match := re.fullmatch(r"\s*(x|y|z|depth)\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*", where)):
        raise InputError(f"--slice {where}: is not understood. Write x=, y=, z= or depth= with a value in m, or fence.")
    place: dict[str, Any] = {match[1]: float(match[2])}
    return slice_of(result, **place)
