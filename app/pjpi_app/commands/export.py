"""Write a saved result in another format, such as a grid for Surfer or GIS."""

import argparse
from pathlib import Path

from pjpi_app.commands.destination import EXPORTS, check_destination, grid_content
from pjpi_core.errors import InputError

GRID_OPTIONS = ("quantity", "spacing", "time_step", "blank_unresolved")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT.nc", help="a file that pjpi has saved")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help=f"ends in {', '.join(EXPORTS)} or .nc")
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
    options = {key: getattr(arguments, key) for key in GRID_OPTIONS if getattr(arguments, key) is not None}
    if out.suffix.lower() in GRID_SUFFIXES:
        export_grid(result, out, **options)
    elif options:
        raise InputError(f"{out}: is no grid, so the options for grids do not apply. Remove them.")
    else:
        export_result(result, out)
    print(f"Saved {out}{grid_content(result, out, arguments.quantity, arguments.time_step)}")
