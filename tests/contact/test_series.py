"""A node's hat of load as a series across the face, against plain quadrature."""

import numpy as np

from gearlcm.contact.candidates import Nodes
from gearlcm.contact.solid.series import FaceSeries
from gearlcm.support.numerics import gauss_rule, legendre_modes


def test_the_means_are_those_over_each_hat():
    face = np.array([-10, -9.9, -4, -3.99999, 1, 10])  # with both face ends, and a pair of twins
    before, after = np.append(face[0], face[:-1]), np.append(face[1:], face[-1])
    nodes = Nodes(face, before, after, (after - before) / 2, np.ones(face.size, bool))
    series = FaceSeries.of(nodes.map(lambda values: values[None]), 20, waves=200, polynomials=5)[0]

    t, weight = gauss_rule(400)
    s = (face + np.multiply.outer(t, np.array([before, after]) - face)) / 20 + 0.5  # (point, side, node)
    hat = np.multiply.outer(weight * (1 - t), [face - before, after - face]) / nodes.width_mm
    cosines = np.cos(np.pi * s[..., None] * np.arange(200))
    for means, values in ((series.mean_cosine, cosines), (series.mean_polynomial, legendre_modes(s, 5))):
        np.testing.assert_allclose(means, np.einsum("qsn,qsnt->nt", hat, values), atol=1e-10)
