"""The result Dataset: building, reading and saving it."""

from pjpi_core.results.dataset import at_iteration, mesh_of
from pjpi_core.results.export import export_figure, export_result
from pjpi_core.results.netcdf import load_result, save_result

__all__ = ["at_iteration", "export_figure", "export_result", "load_result", "mesh_of", "save_result"]
