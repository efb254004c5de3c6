"""Call every numba kernel once, and fetch the example line if it can be reached."""

import hoswidgets as hw

traces, _ = hw.synthetic.line(shape=(8, 300))
hw.bispectrum(traces)
for method in ("annealing", "polycepstrum", "bispectrum"):
    for order in (3, 4):
        hw.estimate(traces, method, length=0.08, order=order)
try:
    hw.example()
except hw.InputError as error:
    print(error)
