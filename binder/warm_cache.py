"""Call every numba kernel once, and fetch the example data if they can be reached."""

import hoswidgets as hw

traces, _ = hw.synthetic.line(shape=(8, 300))
hw.bispectrum(traces)
for method in ("annealing", "polycepstrum", "bispectrum"):
    for order in (3, 4):
        hw.estimate(traces, method, length=0.08, order=order)
line, well, _ = hw.synthetic.survey()
hw.combine(hw.estimate(line), hw.estimate(line, "seafloor"), hw.tie(line, well))
hw.example("torosa")
try:
    hw.example()
except hw.InputError as error:
    print(error)
