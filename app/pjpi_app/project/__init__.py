"""A whole piece of work as one file: data, settings, regions and runs."""

from pjpi_app.project.content import Project
from pjpi_app.project.file import SUFFIX, load_project, save_project

__all__ = ["SUFFIX", "Project", "load_project", "save_project"]
