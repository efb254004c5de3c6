"""What the lower-case names of columns mean, as patterns."""

_END = r"(?![a-z])"
TIME = rf"^\W*(time(?!stamp)|twt|two.?way|t{_END}(?!\d)|z{_END}(?!\d)|zeit|temps|tiempo)|[ _](time|twt){_END}"
DEPTH = rf"^\W*(depth|tvd|md{_END}|elev|subsea|tiefe)|[ _](depth|tvd(ss)?){_END}"
COUNTER = r"^\W*((sample|row)s?(\W*|_)(no|nr|num|number|index|id|#)?|index|idx|i|n|no|nr|unnamed: 0)\W*$"
SKIPPED = r"^(-|skip)$"
AMPLITUDE = r"^\W*(amp|value|wavelet)"
POSITIONS = {
    "inline": rf"^\W*(in.?line|iline|il{_END}|inl{_END}|line(\W*|_)(no|nr|num|number)?\W*$)",
    "crossline": rf"^\W*(cross.?line|x.?line|xl{_END}|crl{_END})",
    "cdp": r"^\W*(cdp|cmp)(?![ _-]?[xy])",
    "trace": r"^\W*tra?ce?s?(\W*|_)(no|nr|num|number|index|id|#)?\W*$",
    "x": rf"^\W*((cdp|cmp|utm|world|map)[ _-]?)?(x(?!.?l){_END}(?!\d)|x.?coord|east)",
    "y": rf"^\W*((cdp|cmp|utm|world|map)[ _-]?)?(y{_END}(?!\d)|y.?coord|north)",
}
