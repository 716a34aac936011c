"""Fitting the law of a case to a finished run."""

from dataclasses import replace

import xarray as xr

from pjpi_core.appraisal.constants import estimates
from pjpi_core.errors import InputError
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.calibration.checks import check_calibration
from pjpi_core.inversion.calibration.fit import Cloud
from pjpi_core.mesh.regions import trusted_at
from pjpi_core.messages import Message, key, scheme
from pjpi_core.results import at_time, mesh_of
from pjpi_core.results.calibration import FittedLaw, fitted_law
from pjpi_core.rock.base import ranges_within
from pjpi_core.rock.constants import constants_of
from pjpi_core.rock.distance import PROPERTIES
from pjpi_core.rock.zones import CellLaws


def fit_to_result(case: Inputs, result: xr.Dataset) -> FittedLaw:
    law, result = case.rock, at_time(result, 0)
    if law is None:
        raise InputError("the case has no rock law to fit. Choose one, or start from a material.")
    law.check()
    check_calibration(law, case.calibration)
    if not (constants := constants_of(law, case.calibration.ranges)):
        raise InputError("every constant of the law is taken as known. Give a range to those that should be fitted.")
    if not all(name in result for name in PROPERTIES) or "saturation" in result:
        words = "a law is fitted to a run of both methods without a law. Run the scheme {separate} first."
        raise InputError(Message("not-separate", words, separate=scheme("separate")))
    if "velocity_std" not in result:
        words = "this run is not appraised. Finish it, with {appraise} on."
        raise InputError(Message("not-appraised", words, appraise=key("solver.appraise")))
    centres = mesh_of(result).centres
    cells = {str(name): variable.values for name, variable in result.items()}
    allowed, bounds = trusted_at(case.regions, centres), ranges_within(law, case.bounds)
    cloud = Cloud.of(cells, allowed, CellLaws.at(law, centres), bounds, case.calibration.porosity_scatter)
    if cloud is None:
        raise InputError("no trusted cell is resolved by both methods, so there is nothing to fit the law to.")
    scaled = cloud.fit(constants)
    return replace(fitted_law(law, estimates(constants, scaled, None)), agreement=cloud.agreement(constants, scaled))
