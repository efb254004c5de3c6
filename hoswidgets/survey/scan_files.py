"""Scans as NetCDF files."""

import xarray as xr

from ..io.paths import PathLike, atomic_output, existing_file
from ..values.checks import InputError

FORMAT, VERSION = "hoswidgets scan", 4


def checked_scan(scan: xr.Dataset, name: str = "This Dataset") -> xr.Dataset:
    if scan.attrs.get("format") != FORMAT or not {"phase", "resolved", "wavelets"} <= set(scan.data_vars):
        raise InputError(f"{name} is not a scan. Make one with hw.scan.")
    if scan.attrs.get("version", 0) > VERSION:
        raise InputError(f"{name} is in scan format {scan.attrs['version']}, newer than {VERSION}. Upgrade hoswidgets.")
    return scan


def save_scan(scan: xr.Dataset, path: PathLike, *, overwrite: bool = False) -> None:
    """Write NetCDF atomically. `scan.to_netcdf` gives the same content, without that care."""
    with atomic_output(path, overwrite, [scan.attrs.get("source")]) as draft:
        scan.to_netcdf(draft, engine="scipy")


def load_scan(path: PathLike) -> xr.Dataset:
    file = existing_file(path)
    try:
        scan = xr.load_dataset(file)
    except (ValueError, OSError, TypeError, IndexError, KeyError) as error:
        raise InputError(f"{file.name} is damaged or is not NetCDF. Scan again.") from error
    return checked_scan(scan, file.name)
