"""Synthetic street networks to size, and a catalogue for them."""

import math

import numpy as np

BORES_MM = (25, 32, 40, 50, 63, 75, 90, 110, 140, 160, 200, 250, 315, 400, 500, 630, 800)
CATALOG = "diameter_mm,cost_per_m,roughness\n" + "".join(
    f"{bore},{2 + 0.004 * bore**1.8:.2f},140\n" for bore in BORES_MM
)


def street_model(pipes, *, looped=True):
    """Return the .inp text of a square town on rolling ground, fed at one corner."""
    random = np.random.default_rng(pipes)
    side = round(math.sqrt(pipes / 2) + 0.5 if looped else math.sqrt(pipes))
    junctions, places, streets = [], ["R -100 -100"], [("R", "J0_0")]
    for row in range(side):
        for column in range(side):
            name, ground = f"J{row}_{column}", 10 + 5 * math.sin(row / 5) * math.cos(column / 7)
            junctions.append(f"{name} {ground:.2f} {random.uniform(0.02, 0.18):.3f}")
            places.append(f"{name} {100 * column} {100 * row}")
            feeds = [f"J{row - 1}_{column}"] * (row > 0) + [f"J{row}_{column - 1}"] * (column > 0)
            if not looped and feeds:
                feeds = [feeds[random.integers(len(feeds))]]
            streets += [(feed, name) for feed in feeds]
    sections = {
        "JUNCTIONS": junctions,
        "RESERVOIRS": ["R 60"],
        "PIPES": [
            f"P{n} {start} {end} {random.uniform(70, 130):.1f} 500 140"
            for n, (start, end) in enumerate(streets)
        ],
        "COORDINATES": places,
        "OPTIONS": ["Units LPS", "Headloss H-W"],
    }
    return "".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in sections.items())
