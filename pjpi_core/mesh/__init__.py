"""Triangle meshes as plain arrays, how they are made, and operators on them."""

from pjpi_core.mesh.mesh import Mesh

__all__ = ["Mesh"]
