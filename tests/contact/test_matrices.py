"""The solver's linear algebra against the plain matrices, in both of its forms."""

import numpy as np
import pytest

from gearlcm.contact.matrices import MANY_POINTS, InfluenceMatrices, Tangent


@pytest.mark.parametrize(("points", "error"), [(MANY_POINTS - 1, 1e-12), (MANY_POINTS, 1e-5)])
def test_a_step_opens_the_touching_points_as_asked(points, error):
    random, position = np.random.default_rng(0), np.array([1, 0, 1])
    influence = InfluenceMatrices(1e-6 * random.random((2, 3, points, points)))
    friction, of_patch, local, force, *openings = random.random((6, position.size, points))
    tangent, touching = Tangent(friction, of_patch, 1e-4 * (1 + local)), force > 0.3
    openings = 1e-4 * np.array(openings)

    products = influence.times(position, force, friction * force, force)
    changes = influence.forces_for(position, tangent, touching, openings)
    assert not (changes * ~touching).any()
    for row, (normal, tangential, ripple) in enumerate(influence.parts[position]):
        whole = normal + tangential @ np.diag(friction[row]) + np.diag(of_patch[row]) @ ripple
        opened = products[0, row] + products[1, row] + of_patch[row] * products[2, row]
        np.testing.assert_allclose(opened, whole @ force[row], rtol=1e-12)
        whole += np.diag(tangent.local[row])
        for step, wanted in zip(changes[:, row], openings[:, row], strict=True):
            assert abs(whole @ step - wanted)[touching[row]].max() < error * wanted.max()
