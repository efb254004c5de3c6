import numpy as np
import pytest

import hoswidgets as hw
from hoswidgets import synthetic
from hoswidgets.blind import network
from hoswidgets.blind.prior import load_prior
from hoswidgets.training.gradients import loss_and_gradient
from tests.support import las_text, python

pytestmark = pytest.mark.slow


def test_a_prior_is_trained_from_a_folder_of_logs(tmp_path, traces):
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


def test_the_network_equals_its_definition():
    weights, given = load_prior(True).members[0], np.random.default_rng(0).normal(size=(40, 4, 1)).astype("f4")
    outputs = []
    for angle in np.pi * np.arange(4) / 4:
        trace = given[:, 0, 0] * np.cos(angle) + given[:, 1, 0] * np.sin(angle)
        sizes = np.log1p([np.correlate(trace, taps) ** 2 for taps in weights["filters"]]) - 0.5
        channels, taps = np.vstack([sizes, given[10:-10, 2:, 0].T]), weights["hidden"].reshape(12, 7, 10)
        total = [sum(np.correlate(channels[c], unit[:, c]) for c in range(10)) for unit in taps] + weights[
            "hidden_bias"
        ]
        hidden = (total + np.sqrt(1 + total**2) - 1) / 2
        outputs.append(weights["out"] @ np.vstack([hidden, sizes[:, 3:-3]]) + weights["out_bias"])
    layers, outputs = network.forward(weights, given), np.array(outputs)
    np.testing.assert_allclose(layers.votes[:, 0], np.array([1, 1j, -1, -1j]) @ outputs[:, 0] / 4, atol=1e-4)
    np.testing.assert_allclose(layers.scores[..., 0].T, outputs[:, 1:].mean(axis=0) / 8, atol=1e-4)


@pytest.mark.parametrize("name", network.SHAPES)
def test_the_gradient_equals_finite_differences(name):
    random, weights = (
        np.random.default_rng(1),
        {key: each.astype(float) for key, each in load_prior(True).members[0].items()},
    )
    batch = random.normal(size=(50, 4, 2, 3)), np.ones((24, 3)), np.arange(3), random.uniform(0, np.pi, 3)
    step = 1e-5 * random.normal(size=weights[name].shape)
    above, below = (loss_and_gradient(weights | {name: weights[name] + each}, *batch)[0] for each in (step, -step))
    assert np.sum(loss_and_gradient(weights, *batch)[1][name] * step) == pytest.approx((above - below) / 2, rel=1e-3)
