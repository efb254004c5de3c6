import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.evidence import network
from hoswidgets.evidence.prior import load_prior
from tests.support import las_text, python

pytestmark = pytest.mark.slow


def test_a_prior_is_trained_from_a_folder_of_logs(tmp_path, traces):
    pytest.importorskip("jax")
    for seed in range(3):
        well = synthetic.survey(traces=1, seed=seed)[1]
        curves = {"DEPT.M": well.depth, "VP.M/S": well.velocity, "RHOB.KG/M3": well.density}
        (tmp_path / f"{seed}.las").write_text(las_text(curves))
    (tmp_path / "bad.las").write_text("not a log")
    arguments = ["", ".", "-o", "mine.npz", "--examples", "10", "--steps", "20"]
    done = python(
        f"import sys, runpy; sys.argv = {arguments}; runpy.run_module('hoswidgets.training', run_name='__main__')",
        cwd=tmp_path,
    )
    assert done.returncode == 0 and "Left out bad.las" in done.stdout and "from 3 wells" in done.stdout, done.stderr
    assert hw.estimate(traces, prior=tmp_path / "mine.npz").options["prior"].endswith("mine.npz")


def test_numpy_runs_the_network_that_jax_trains():
    jax = pytest.importorskip("jax")
    weights, given = load_prior(True).members[0], np.random.default_rng(0).normal(size=(2, 4, 90)).astype("f4")
    for ours, theirs in zip(
        network.forward(weights, given), network.forward(weights, jax.numpy.asarray(given), jax.numpy), strict=True
    ):
        np.testing.assert_allclose(ours, theirs, atol=1e-4)
