"""Every quantity that is read from a table or a log, declared once. `matching` says how these are used."""

from collections.abc import Callable
from dataclasses import replace

from ...values.checks import Array
from ...values.place import FOOT
from .matching import Quantity

_END = r"(?![a-z])"
_NUMBERED = r" (no|nr|num|number|index|id)?$"

# Traces, wavelets and horizons. Beside a column that says time, a bare Z is depth.
TIME = Quantity(
    "time",
    (rf"^(time|[ot]wt|(one|two) way|t\b|zeit|temps|tiempo)|\s(time|twt){_END}", r"^z\b"),
    never="stamp|isochron",
    worse="owt|one way",
    scales=(1e3,),
)
DEPTH_AXIS = Quantity("depth", (rf"^(depth|tvd|md{_END}|elev|subsea|tiefe)|\s(depth|tvd(ss)?){_END}",))
FREQUENCY = Quantity("frequency", ("^freq",))
COUNTER = Quantity("counter", (rf"^(sample|row)s?{_NUMBERED}|^(index|idx|i|n|no|nr|unnamed 0)$",))
AMPLITUDE = Quantity("amplitude", ("^(amp|value|wavelet)",))
_MAP = r"^((cdp|cmp|utm|world|map) )?"
X = Quantity("x coordinate", (rf"{_MAP}(x(?! l)\b|x coord|easting)", rf"{_MAP}east"), scales=(1 / FOOT,))
Y = Quantity("y coordinate", (rf"{_MAP}(y\b|y coord|northing)", rf"{_MAP}north"), scales=(1 / FOOT,))
POSITIONS = {
    "inline": Quantity("inline", (rf"^(in line|i line|(il|inl){_END})", rf"^line{_NUMBERED}")),
    "crossline": Quantity("crossline", (rf"^(cross line|x line|xl{_END}|crl{_END})",)),
    "cdp": Quantity("CDP", (r"^(cdp|cmp)(?! [xy])",)),
    "trace": Quantity("trace number", (rf"^tra?ce?s?{_NUMBERED}",)),
    "x": X,
    "y": Y,
}

NAVIGATION = (
    Quantity("line", ("line|profile", "name")),
    Quantity("shotpoint", (r"^(sp|shot|point|station|vp)", r"^(cdp|cmp)(?! [xy])|^trace")),
    replace(X, names=(*X.names, "^lon")),
    replace(Y, names=(*Y.names, "^lat")),
)

# A well's tables.
_WELL = r"wlb|well|wellbore|bore\w*|hole|uwi|api|pozo|puits|brønn|bohrung"
WELL = Quantity("well", (rf"^(({_WELL})( (name|id\w*|no|nr|num\w*|label|\d\d))?|unique well.*)$",))
DEPTH = Quantity(
    "depth",
    (
        r"^(depth|dept|top|base|bottom)? md|measured|along hole|^ahd|tvd|vertical (dep|(m|ft)?$)|dept|tiefe|prof[ou]nd"
        r"|^z (m|ft)?$|^(top )?(elev|height|ss|msl|srd)|^top (m|ft)?$|sub sea"
        r"|(^z|elev|vertical).*(msl|ss|srd|datum|sea)",
    ),
    never=r"vel(?<!level)|time|twt|owt|\bms\b|^v (int|avg|rms|s)|section|source|shot depth|gun|water|total|\btd\b",
    scales=(1 / FOOT,),
)
TOP_DEPTH = replace(DEPTH, never=rf"{DEPTH.never}|base|bottom|btm|^bot|\b(to|end)\b|topb|\bmax|terminal")
TOP_NAME = Quantity("name", (r"surface|formation|marker|pick|horizon|unit|strat|^fm|name|^tops?$",))
ONE_WAY, TWO_WAY = r"owt|one way|1 wa?y|1wt", r"twt|two way|2 wa?y|2wt"
TRAVEL_TIME = Quantity(
    "time",
    (f"{ONE_WAY}|{TWO_WAY}", r"time|^t (v|corr?|obs)? (ms|s)?$|zeit|tiempo|temps"),
    never=r"vel(?<!travel)(?<!level)|interval|drift|delta|sonic|correction|static|clock|date|stamp|shot time|delay",
    same_within=3e-3,  # a one-way time that is rounded to a millisecond
    scales=(2.0, 500.0, 1e3, 2e3),
)
SURVEY = {
    "inclination": Quantity(
        "inclination", (r"^(inc|dev|hole (dev|angle|inc)|hdev|neig)", r"^(angle|drift)", "^dip"), plausible=(-90, 180)
    ),
    "azimuth": Quantity(
        "azimuth",
        (r"^(az\w* (gn|grid)|grid az)", r"^((true|hole) )?(az|hazi)", r"^((true|hole) )?(bearing|dir|rumbo)"),
        never="closure",
        worse=r"mag\w*|mn",
        plausible=(-360, 400),
    ),
    "east": Quantity(
        "east offset", (r"^(dx|x off|e w|east (west|off)|(offset|local|delta) [xe]|departure|west(?! e))",)
    ),
    "north": Quantity("north offset", (r"^(dy|y off|n s|north (south|off)|(offset|local|delta) [yn]|south(?! n))",)),
    "longitude": Quantity("longitude", ("^lon",)),
    "latitude": Quantity("latitude", ("^lat",)),
    "x": X,
    "y": Y,
}

# Logs, with how a reading in each unit becomes m/s or kg/m3.
SPEEDS: dict[str, Callable[[Array], Array]] = {
    "us/ft": lambda x: 1e6 * FOOT / x,
    "us/m": lambda x: 1e6 / x,
    "m/s": lambda x: x,
    "ft/s": lambda x: x * FOOT,
    "km/s": lambda x: x * 1e3,
}
_VERSION = r"([\s\d].*)?$"
_SHEAR = (
    rf"^(dt|ac|v|vel|velocity|son|sonic|slowness) (4?s|sh|shear|sw){_VERSION}|^dts[mdhxy]|^dt(xx|yy)"
    r"|^(s|shear) (dt|vel|wave|sonic|slow)"
)
_SAYS_SHEAR = r"^(?!.*compress).*(shear|\bs wave|\bs velocity|dipole)"
_IMPEDANCE = rf"^(ai|ip|zp|a?imp){_VERSION}|^p imp|impedance"
_NOT_THE_ROCK = r"(matrix|grain|fluid|mud|apparent)\s(\w+\s)?(dens|slow|transit|vel|delta|weight)|stoneley"
_MODELLED = r"gas|oil|brine|wet|frm|sub|syn\w*|pred\w*|mod(el\w*)?"
SONIC = Quantity(
    "sonic",
    (
        r"^(dt(c|co|p|4p|ln|lf|l|cm| comp.*)?|[bh]?atc|[hc]dt|son|slowness)$"
        rf"|^(dtc?o?|ac|sonic){_VERSION}|^(v p|v int|(interval )?vel(ocity|p)?)\b|^p (vel|wave|sonic)",
    ),
    never=rf"{_SHEAR}|{_IMPEDANCE}|rms|avg|ave\b|average|\svs|por|phi|qc|err|^dt (st|ma|mud|f|fl)$",
    worse=_MODELLED,
    plausible=(1350, 7200),
    units=SPEEDS,
    described=(r"sonic|compression|slowness|\bp wave|transit time",),
    never_described=rf"{_SAYS_SHEAR}|{_NOT_THE_ROCK}|impedance|(average|rms) vel",
)
SHEAR = Quantity(
    "shear",
    (_SHEAR,),
    never=f"{_IMPEDANCE}|^dtst",
    worse=_MODELLED,
    plausible=(150, 4200),
    units=SPEEDS,
    described=(_SAYS_SHEAR,),
    never_described=f"{_NOT_THE_ROCK}|impedance",
)
DENSITY = Quantity(
    "density",
    (rf"^(dens|zden|rho8?|bden)$|^rho[bz\s]|^den(sity)?{_VERSION}|^bulk dens",),
    never=r"^(drho|ecd|mw|mud|rho ma|rho fl)|^(hdra|dcor|zcor|rho (g|gr|grain|f|w|mud)|r?maa|gd)$|por|phi",
    worse=_MODELLED,
    plausible=(1200, 3200),
    units={"g/cm3": lambda x: x * 1e3, "kg/m3": lambda x: x},
    described=(r"bulk dens|formation dens|rhob", "."),  # no other log has its unit and size
    never_described=rf"{_NOT_THE_ROCK}|density corr\w*n|circulating",
)
IMPEDANCE = Quantity(
    "impedance",
    (_IMPEDANCE,),
    never=r"rel\b|\srel|relative|shear|elastic|\bs (imp|wave)|^(si|is|zs|e?ei)\b",
    worse=_MODELLED,
)
GAMMA = Quantity("gamma ray", (rf"^[sche]?gr[cdrs]?{_VERSION}|^gam(ma.*)?$",))
LOG_DEPTH = Quantity(
    "depth", (r"^(dept|depth|md|tvd|z|subsea|elevation|measured|true vertical)(h|ss|kb|rt|msl|sr?d)?\b",)
)
LOG_TIME = Quantity(
    "time",
    (r"^(twtt?|owt|time|twtime|(two|one) way time)\b",),
    never_described=r"clock|elapsed|logging|acquisition|date|since|hh|stamp",
)
