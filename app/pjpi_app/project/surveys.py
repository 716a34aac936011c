"""Surveys as a Dataset, field by field, whatever fields they have."""

import json
from dataclasses import fields
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.methods import METHODS
from pjpi_core.survey.data import Survey, is_sound


def pack_survey(survey: Survey) -> xr.Dataset:
    """Arrays of numbers become variables. The attribute `fields` holds the rest, as JSON."""
    variables: dict[str, Any] = {}

    def encode(value: Any, key: str) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            variables[key] = ([f"{key}_{axis}" for axis in range(value.ndim)], value)
            return {"variable": key}
        if isinstance(value, np.ndarray):
            return {"texts": value.tolist()}
        if isinstance(value, dict):
            return {"dict": [encode(pair, f"{key}.{i}") for i, pair in enumerate(value.items())]}
        if isinstance(value, tuple | list):
            items = [encode(item, f"{key}.{i}") for i, item in enumerate(value)]
            return {"tuple": items} if isinstance(value, tuple) else items
        return value.item() if isinstance(value, np.generic) else value

    content = {field.name: encode(getattr(survey, field.name), field.name) for field in fields(survey) if field.init}
    return xr.Dataset(variables, attrs={"kind": survey.kind, "fields": json.dumps(content)})


def unpack_survey(dataset: xr.Dataset) -> Survey:
    """Fields that the file lacks take their defaults. Raises ValueError, KeyError or TypeError if it is unsound."""

    def decode(value: Any) -> Any:
        match value:
            case {"variable": str(key)}:
                return dataset[key].values
            case {"texts": texts}:
                return np.array(texts, dtype=object)
            case {"dict": pairs}:
                return dict(decode(pairs))
            case {"tuple": items}:
                return tuple(decode(items))
            case list():
                return [decode(item) for item in value]
        return value

    content = {key: decode(value) for key, value in json.loads(dataset.attrs["fields"]).items()}
    survey = METHODS[dataset.attrs["kind"]].survey(**content)
    if not (len(survey) and is_sound(survey)):
        raise ValueError("the arrays of a survey do not fit together")
    return survey
