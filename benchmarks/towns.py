"""An invented town of any size, with lots and no streets."""

import math

import numpy as np

from tests.sites import write_town


def write_grid_town(folder, lots):
    """Write a town that falls 25 m from west to east whatever its size, with gentle swells."""
    blocks = lots // 10
    rows = next(n for n in range(math.isqrt(blocks), 0, -1) if blocks % n == 0)
    columns = blocks // rows

    def ground(x, y):
        swell = 1.5 * np.sin(x / 130) * np.cos(y / 170)
        return 1000 - 25 * x / (70 * columns) + swell + 0.25 * max(0, -x - 20)

    main = '[[sources]]\nname = "S"\nat = "SPRING"\n[[mains]]\nfrom = "S"\nto = "T"\n'
    return write_town(folder, main, columns=columns, rows=rows, ground=ground)
