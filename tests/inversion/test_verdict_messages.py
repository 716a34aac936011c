"""Warnings and stop reasons keep their codes and settings in a result's file."""

import json

import pytest
import xarray as xr

from pjpi_core.messages import Message, key
from pjpi_core.results.verdict import stop_attributes, stop_reason_of, verdict_attributes, warnings_of

RAISE = Message("limit", "Raise {limit} above {count} (χ²).", limit=key("solver.max_iterations"), count=80)


def test_messages_come_back_from_a_file_beside_plain_sentences(tmp_path):
    xr.Dataset(attrs=verdict_attributes("bad", [RAISE, "Plain."]) | stop_attributes(RAISE)).to_netcdf(tmp_path / "a.nc")
    result = xr.load_dataset(tmp_path / "a.nc")
    assert json.loads(result.attrs["warnings"]) == ["Raise solver.max_iterations above 80 (χ²).", "Plain."]
    assert [(each.code, each.settings) for each in warnings_of(result)] == [
        ("limit", ["solver.max_iterations"]),
        ("", []),
    ]
    assert stop_reason_of(result).worded(lambda name: "it") == "Raise it above 80 (χ²)."


@pytest.mark.parametrize("data", [None, "{", "3", "[3]", '[{"parts": 1}]', json.dumps([RAISE.as_data()])])
def test_sentences_count_where_their_data_are_absent_damaged_or_stale(data):
    attributes = {"warnings": '["Old."]', "stop_reason": "Stopped."}
    result = xr.Dataset(attrs=attributes | ({"warnings_data": data, "stop_reason_data": data} if data else {}))
    assert [(each, each.code) for each in (*warnings_of(result), stop_reason_of(result))] == [
        ("Old.", ""),
        ("Stopped.", ""),
    ]
