"""A method that senses two properties: Seigel's apparent chargeability, from two runs of the ERT operator."""

import numpy as np

from pjpi_core.extend import METHODS, Method, Property, Response, Sensitivity, Survey

CHARGEABILITY = Property("chargeability", "M", "mV/V", (0, 300), start=10, colour_map="magma")


class IpSurvey(Survey):
    kind, title, quantity, unit = "ip", "IP", "apparent chargeability", "mV/V"
    roles, sensor_noun = ("A", "B", "M", "N"), "electrode"


class Ip(Method):
    survey, properties = IpSurvey, ("chargeability", "resistivity")

    def forward(self, domain, survey, backend="fast"):
        resistances = METHODS["ert"].forward(domain, survey, backend)

        def respond(*arrays):
            model = dict(zip(self.properties, arrays, strict=True))
            rest = 1 - model["chargeability"] / 1000
            early, late = resistances(model["resistivity"]), resistances(model["resistivity"] / rest)
            ratio = early.values / late.values

            def sensitivity():
                first, last = (each.sensitivity().dense() * (ratio / each.values)[:, None] for each in (early, late))
                blocks = {"chargeability": last / rest, "resistivity": 1000 * (last - first)}
                return Sensitivity.of(np.hstack([blocks[name] for name in self.properties]))

            return Response(1000 * (1 - ratio), sensitivity)

        return respond
