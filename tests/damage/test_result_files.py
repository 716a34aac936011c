"""Result files that are damaged, and those that other programs have read or changed."""

import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

from pjpi_app.cli import main
from pjpi_core import InputError, load_result, save_result
from pjpi_core.messages import message_of
from pjpi_core.results import hdf5
from pjpi_core.results.checksum import with_checksum

RELEASED = Path(__file__).parents[1] / "released" / "v1" / "result.nc"
ENGINES = ["h5netcdf", "netcdf4"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "run.nc"
    save_result(load_result(RELEASED), path)
    return path


def zeroed(content, start, length):
    return content[:start] + bytes(len(content[start : start + length])) + content[start + length :]


@pytest.mark.parametrize(("length", "step"), [(512, 512), (4096, 4096), (512, 211)])
def test_with_any_sector_zeroed_a_result_is_refused_by_name_unread(saved, length, step, tmp_path, monkeypatch):
    monkeypatch.setattr(hdf5, "_load", None)
    content, path = saved.read_bytes(), tmp_path / "hit.nc"
    versions = {zeroed(content, start, length) for start in range(0, len(content), step)} - {content}
    assert len(versions) > 0.7 * len(content) / step
    for damaged in versions:
        path.write_bytes(damaged)
        for source in (path, damaged):
            with pytest.raises(InputError, match=r"^hit\.nc: is damaged"):
                load_result(source, name="hit.nc")


def test_any_changed_bit_is_noticed_also_in_the_header_and_the_checksum(saved):
    content = saved.read_bytes()
    for place in (*range(64), *range(-100, 0), *np.random.default_rng(0).integers(len(content), size=100)):
        damaged = bytearray(content)
        damaged[place] ^= 1
        with pytest.raises(InputError) as caught:
            load_result(bytes(damaged))
        assert message_of(caught.value).code == "netcdf.checksum"


def test_a_result_that_is_cut_short_is_refused_unless_only_its_checksum_is_lost(saved):
    content = saved.read_bytes()
    for length in (0, 5, 64, len(content) // 2, len(content) - 100):
        with pytest.raises(InputError, match=r"^cut\.nc: .*damaged"):
            load_result(content[:length], name="cut.nc")
    assert load_result(content[:-10]).identical(load_result(saved))


def test_a_sound_file_on_disk_needs_no_other_process(saved, monkeypatch):
    monkeypatch.setattr(hdf5, "isolated", None)
    assert load_result(saved).iterations == 2


@pytest.mark.parametrize("engine", ENGINES)
def test_plain_xarray_reads_a_result_and_what_it_saves_or_changes_opens(saved, engine, tmp_path):
    result, plain = load_result(saved), xr.load_dataset(saved, engine=engine)
    xr.testing.assert_equal(plain, result)
    plain.assign(velocity=2 * plain.velocity).to_netcdf(tmp_path / "anew.nc", engine=engine)
    xr.testing.assert_equal(load_result(tmp_path / "anew.nc"), result.assign(velocity=2 * result.velocity))
    added = shutil.copy(saved, tmp_path / "added.nc")
    xr.Dataset({"slowness": 1 / plain.velocity}).to_netcdf(added, mode="a", engine=engine)
    xr.testing.assert_equal(load_result(added), result.assign(slowness=1 / result.velocity))


def test_a_value_that_is_changed_in_place_on_purpose_is_read(saved, tmp_path):
    with h5py.File(shutil.copy(saved, tmp_path / "edited.nc"), "r+") as file:
        file["velocity"][0] = 1234.5
    assert load_result(tmp_path / "edited.nc").velocity[0] == 1234.5


@pytest.fixture
def endless(tmp_path, monkeypatch):
    """A file without a checksum whose global heap has an entry of no length, on which HDF5 loops for ever."""
    monkeypatch.setattr(hdf5, "_SECONDS", 1.5)
    content, path = RELEASED.read_bytes(), tmp_path / "endless.nc"
    path.write_bytes(zeroed(content, content.index(b"GCOL") + 16, 512))
    return path


def test_a_file_that_hangs_the_library_is_refused_by_the_command(endless, tmp_path, capsys):
    assert main(["export", str(endless), "--out", str(tmp_path / "cells.csv")]) == 2
    assert capsys.readouterr().err.startswith(f"pjpi: {endless}: ") and os.listdir(tmp_path) == ["endless.nc"]


def test_an_upload_that_hangs_the_library_is_refused_even_with_a_right_checksum(endless):
    with pytest.raises(InputError, match=r"^upload\.nc: .*damaged"):
        load_result(with_checksum(endless.read_bytes()), name="upload.nc")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="There are no named pipes.")
def test_a_pipe_or_a_folder_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe.nc")
    for path in (tmp_path, tmp_path / "pipe.nc"):
        with pytest.raises(InputError, match="is a folder or a device"):
            load_result(path)
