"""Between longitude and latitude and a map's coordinates, by pyproj."""

import math
import re
from functools import lru_cache
from typing import Any

from ...values.checks import InputError
from ...values.place import LENGTHS

_GEODETIC_DATUMS = {"wgs84": 4326, "nad27": 4267, "nad83": 4269, "ed50": 4230, "etrs89": 4258, "gda94": 4283}
_SPELLED_OUT = {"worldgeodeticsystem": "wgs", "northamericandatum(of)?": "nad", "europeandatum": "ed"}


@lru_cache(maxsize=8)
def _system(crs: str) -> Any:
    try:
        import pyproj
    except ImportError as error:
        raise InputError("Projecting a well needs pyproj. Install it with: pip install 'hoswidgets[geo]'") from error
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            f"{crs!r} is not a coordinate system that pyproj knows. Give one such as EPSG:23031."
        ) from error
    if system.geodetic_crs is None:
        raise InputError(f"{crs!r} is not a coordinate system of a map. Give one such as EPSG:23031.")
    return system


def _geodetic(name: str) -> Any:
    """By its abbreviation, its code or its full name."""
    bare = re.sub(r"[\W_]|19(?=\d\d)", "", name.lower())
    for spelling, abbreviation in _SPELLED_OUT.items():
        bare = re.sub(spelling, abbreviation, bare)
    try:
        return (
            _system(f"EPSG:{_GEODETIC_DATUMS[bare]}" if bare in _GEODETIC_DATUMS else name).geodetic_crs
            if bare
            else None
        )
    except InputError:
        return None


def _in_degrees(geodetic: Any) -> Any:
    """The same datum in degrees from Greenwich. Some count grads, or from another meridian, as old French maps do."""
    import pyproj

    if geodetic.axis_info[0].unit_name == "degree" and not geodetic.prime_meridian.longitude:
        return geodetic
    datum = geodetic.datum.to_json_dict()
    plain = {key: value for key, value in datum.items() if key not in ("prime_meridian", "id")}
    return pyproj.crs.GeographicCRS(datum=plain)


def _transformed(source: Any, target: Any, x: float, y: float) -> tuple[float, float]:
    import pyproj

    east, north = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(x, y)
    if not math.isfinite(east + north):
        raise InputError(f"The wellhead at {x:g}, {y:g} lies outside {target.name}. Check the coordinate system.")
    return east, north


@lru_cache(maxsize=64)
def projected(longitude: float, latitude: float, geodetic_datum: str, crs: str) -> tuple[tuple[Any, ...], str]:
    """(x, y, unit), and the geodetic datum that the angles were taken on: their file's, or else the map's own."""
    system, source = _system(crs), _geodetic(geodetic_datum)
    unknown = f" (its GDAT, {geodetic_datum!r}, is not known)" if geodetic_datum and not source else ""
    source = source or system.geodetic_crs
    factor = system.axis_info[0].unit_conversion_factor if system.is_projected else 0
    unit = next((name for name, metres in LENGTHS.items() if math.isclose(factor, metres, rel_tol=1e-4)), None)
    return (*_transformed(_in_degrees(source), system, longitude, latitude), unit), source.name + unknown


@lru_cache(maxsize=64)
def unprojected(location: tuple[Any, ...], crs: str) -> tuple[float, float]:
    system = _system(crs)
    return _transformed(system, _in_degrees(system.geodetic_crs), *location[:2])
