"""The mask that the tests of images save."""

import numpy as np

SPACING, CENTRE, RADIUS = np.array([0.5, 0.75, 1.25]), np.array([9.1, 7.4, 8.2]), 5.5
# Indexed x, y, z. Slices of 35 x 21 leave part of each tile and of each byte of bits empty.
BALL = np.linalg.norm(np.moveaxis(np.indices((35, 21, 14)), 0, -1) * SPACING - CENTRE, axis=-1) < RADIUS
MIRROR, SHIFT = np.array([[0, 0.6, 0.8], [1, 0, 0], [0, -0.8, 0.6]]) * [1, 1, -1], np.array([10, -20, 30])
AFFINE = np.r_[np.c_[MIRROR * SPACING, SHIFT], [[0, 0, 0, 1]]]
GIVEN = "--spacing 0.5,0.75,1.25"
