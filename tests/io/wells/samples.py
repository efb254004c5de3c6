"""One small well, and ways to write it down."""

import numpy as np

from tests.support import las_text

DEPTH = np.arange(1000, 2000, 0.5)
BEDS = np.repeat(np.random.default_rng(0).normal(size=25), 80)
VELOCITY = (2300 + 0.8 * (DEPTH - 1000)) * np.exp(0.12 * BEDS + 0.01 * np.random.default_rng(1).normal(size=2000))
DENSITY = 2200 + 100 * BEDS + 10 * np.random.default_rng(2).normal(size=2000)
CURVES = {"DEPT.M": DEPTH, "DT.US/F": 304800 / VELOCITY, "RHOB.G/CC": DENSITY / 1e3}
TWT = 0.9 + np.r_[0, np.cumsum(np.diff(DEPTH) * (1 / VELOCITY[1:] + 1 / VELOCITY[:-1]))]
SHOTS, TIMES = DEPTH[::100], TWT[::100]
LAS = las_text(CURVES, "EKB.M 30 :\nWELL. A-1 :")


def table(heading, *columns, separator=" "):
    rows = zip(*columns, strict=True)
    return heading + "".join(
        separator.join(c if isinstance(c, str) else f"{c:.4f}" for c in row) + "\n" for row in rows
    )


def csv(heading, *columns):
    return table(heading + "\n", *columns, separator=",")


def workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path
