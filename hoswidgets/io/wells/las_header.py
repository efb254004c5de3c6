"""A well's heights and location, as a LAS header states them."""

import re

from ..tables.units import metres_in
from .log_files import LogFile
from .site import Site
from .statements import number_in, offer_stated

_BUSHING, _DRILL_FLOOR = "EKB KB RKB KBE EKBE ELKB KB_ELEV", "EDF DF DFE ERT RT RTE ELDF DF_ELEV"
_GROUND = "EGL GL GLE ELGL GL_ELEV"
# What "log measured from" may say, and the entries that hold that height.
_ZEROS = {
    r"ground|^g\.?l": _GROUND,
    r"floor|rotary|^d\.?f|^r\.?t": f"{_DRILL_FLOOR} {_BUSHING}",
    r"kelly|k\.?b": f"{_BUSHING} {_DRILL_FLOOR}",
}
_SEA_LEVEL = r"m\.?s\.?l|sea|^lat$|^nap$"
_LENGTH = re.compile(r"([-+]?(?:\d[\d,]*\.?\d*|\.\d+))\s*('|[A-Za-z]*)\.?(\s.*)?")
Found = tuple[float, str]  # metres, and the mnemonics that gave them


def _length(file: LogFile, mnemonics: str) -> tuple[float, float | None, str] | None:
    """The first that is a number other than zero, which means blank: with the metres in its unit, and its mnemonic."""
    for entry in filter(None, map(file.entry, mnemonics.split())):
        if (found := _LENGTH.fullmatch(entry.value)) and found[1].count(",") < 3:
            try:
                number = number_in(found[1])
            except ValueError:
                continue
            if number:
                return number, metres_in(f"{entry.unit} {found[2]}".replace("'", "ft")), entry.mnemonic
    return None


def _height(file: LogFile, mnemonics: str, metres: float) -> Found | None:
    found = _length(file, mnemonics)
    return found and (found[0] * (found[1] or metres), found[2])


def floor_of(file: LogFile, metres: float) -> Found | None:
    """The height of the logs' zero above sea level. `metres` is the unit of an entry that has none."""
    zero, plain = file.text("LMF DREF ELEVREF LMEA DMF"), file.entry("ELEV ELEVATION")
    own = next((names for pattern, names in _ZEROS.items() if re.search(pattern, zero, re.IGNORECASE)), None)
    if re.search(_SEA_LEVEL, zero, re.IGNORECASE) and not own:  # "KB 25 m above MSL" is the KB
        return 0.0, "the depth reference"
    stated = _height(file, f"EREF ELZ {own or f'{_BUSHING} {_DRILL_FLOOR}'}", metres)
    if not stated and (above := _height(file, "APD", metres)):
        permanent = file.text("PDAT")
        base = _height(file, f"EPD {_GROUND}" if re.search(r"ground|^g\.?l", permanent, re.I) else "EPD", metres)
        if base or re.search(_SEA_LEVEL, permanent, re.IGNORECASE):
            stated = above[0] + (base[0] if base else 0), f"APD and {base[1] if base else 'PDAT'}"
    of_ground = plain and re.search(r"ground|\bgl\b", f"{plain.value} {plain.description}", re.IGNORECASE)
    return stated or (None if of_ground and own != _GROUND else _height(file, "ELEV ELEVATION", metres))


def _angle(text: str) -> float | None:
    """Decimal degrees, from such as -13.867, 13/52/02 S or 122d 04' 09.6" E."""
    parts = [float(part.replace(",", ".")) for part in re.findall(r"\d+(?:[.,]\d+)?", text)]
    if not 1 <= len(parts) <= 3 or max(parts[1:], default=0) > 60:
        return None
    # A last s may mean seconds, where there is an m for minutes.
    negative = re.search(
        r"^\s*-|(?i:south|west)|(?<![A-Za-z])[SW](?![A-Za-z])" + ("" if "m" in text else r"|\b[sw]\b"), text
    )
    return sum(part / 60**place for place, part in enumerate(parts)) * (-1 if negative else 1)


def offer_header(site: Site, file: LogFile, metres: float) -> None:
    heights = {
        "floor": floor_of(file, metres),
        "ground": _height(file, _GROUND, metres),
        "datum": _height(file, "SRD ESRD SRDE", metres),
    }
    if water := _height(file, "WD WDEP WATD WDMS WATER_DEPTH", metres):
        site.offer_water(water[0], f"{water[1]} in {file.name}")
    for kind, found in heights.items():
        if found:
            site.offer(kind, found[0], f"{found[1]} in {file.name}")
    x = _length(file, "X XCOORD XWELL X_COORD XLOC UTMX SURFX EAST EASTING")
    y = _length(file, "Y YCOORD YWELL Y_COORD YLOC UTMY SURFY NORTH NORTHING")
    both = re.search(r"X\s*[=:]\s*(-?\d+\.?\d*)\s*(ft|m)?.*Y\s*[=:]\s*(-?\d+\.?\d*)", file.text("LOC"), re.IGNORECASE)
    if x and y and re.match("deg", getattr(file.entry(x[2].upper()), "unit", ""), re.IGNORECASE):
        site.offer_geographic(x[0], y[0], f"{x[2]} and {y[2]} in {file.name}", file.text("GDAT"))
    elif both:
        site.offer_location(float(both[1]), float(both[3]), metres_in(both[2] or ""), f"LOC in {file.name}")
    elif x and y:
        site.offer_location(x[0], y[0], x[1], f"{x[2]} and {y[2]} in {file.name}")
    longitude, latitude = _angle(file.text("LONG LON LONGITUDE SLON")), _angle(file.text("LATI LAT LATITUDE SLAT"))
    if longitude is not None and latitude is not None:
        site.offer_geographic(longitude, latitude, f"the header of {file.name}", file.text("GDAT"))
    offer_stated(site, file.titles, metres, file.name)
