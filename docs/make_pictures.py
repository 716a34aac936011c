"""Make the pictures of the tutorial and the gallery: `python docs/make_pictures.py [NAME ...]`."""

import argparse
import re
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from PIL import Image

from pjpi_core import examples
from pjpi_core.results import at_time, export_figure
from pjpi_core.settings.schemes import ALL_SCHEMES

DOCS = Path(__file__).resolve().parent
LARGEST = (1400, 1100)  # pixels
GALLERY = {
    "co2": ("separate", "jpi", "pjpi"),
    "hillside": ("separate", "pjpi"),
    "fracture-zone": ("separate", "cpi"),
    "permafrost": ("jpi",),
    "aquifer": ("jpi",),
    "moving-body": ("cpi",),
    "growing-plume": ("pjpi",),
    "water-flood": ("jpi",),
    "tracer": ("flow",),
    "storage-3d": ("pjpi",),
    "layers": ("layers-separate", "layers-physical"),
}
SOME_STEPS = {"water-flood": (1, 3, 5), "tracer": (3,)}
LEFT_OUT = {"storage-3d": ["resistivity", "velocity"]}  # Each quantity takes a row of slices for each model.


def tutorial() -> None:
    """Run the tutorial's own code, so that its pictures are those that a reader gets."""
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)), {})
    for picture in Path().glob("*.png"):
        _publish(picture, f"tutorial-{picture.stem}")


def example(name: str) -> None:
    """The true model beside the inversions."""
    case, picture = examples.load(name), Path("figure.png")
    models = {"True": examples.true_model(name)}
    for scheme in GALLERY[name]:
        result = case.invert(scheme)
        print(f"{name}, {scheme}: {result.stop_reason}", flush=True)
        # A saturation read from each property alone would add two more columns.
        read = ["saturation_from_resistivity", "saturation_from_velocity"]
        models[ALL_SCHEMES[scheme].title] = result.drop_vars(read, errors="ignore")
    if not models["True"].get("saturation", xr.DataArray(np.nan)).notnull().any():
        models["True"] = models["True"].drop_vars("saturation", errors="ignore")
    models = {title: model.drop_vars(LEFT_OUT.get(name, [])) for title, model in models.items()}
    export_figure(_by_time(models, SOME_STEPS.get(name, range(models["True"].sizes.get("time", 1)))), picture)
    _publish(picture, name)


def _by_time(models: dict[str, xr.Dataset], steps: Sequence[int]) -> dict[str, xr.Dataset]:
    if len(steps) == 1:
        return {title: at_time(model, steps[0]) for title, model in models.items()}
    return {f"{title}, step {step}": at_time(model, step) for title, model in models.items() for step in steps}


def _publish(picture: Path, name: str) -> None:
    """Shrink a picture and reduce it to 256 colours, to keep the repository small."""
    with Image.open(picture) as original:
        image = original.convert("RGB")
    image.thumbnail(LARGEST, Image.Resampling.LANCZOS)
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(DOCS / "pictures" / f"{name}.png", optimize=True)


def main() -> None:
    known = ["tutorial", *examples.ALL_EXAMPLES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; by default all")
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"unknown: {', '.join(sorted(unknown))}")
    plt.switch_backend("agg")
    for name in names:
        with TemporaryDirectory() as folder, chdir(folder):
            tutorial() if name == "tutorial" else example(name)


if __name__ == "__main__":
    main()
