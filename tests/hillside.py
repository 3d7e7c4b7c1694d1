"""A plane that falls 10 % to the east, with a row of houses: small enough to work by hand."""

from aquagis.pipeline.run import run_pipeline

PLACES = {"S1": (10, 30), "S2": (10, 90), "BOX": (60, 60), "T1": (110, 60), "T2": (160, 100)}
HEAD = """
[project]
name = "Ladera"
crs = "EPSG:32718"
standard = "peru-rural"
language = "en"
[survey]
files = ["points.csv"]
order = "PENZD"
[plan]
house_codes = ["CASA"]
[demand]
persons_per_dwelling = 4
growth_percent = 0
supply_lpd = 216
"""
SPRING = '[[sources]]\nname = "S1"\nat = "S1"\nyield_lps = 1\n'
TANK = '[[tanks]]\nname = "T1"\nat = "T1"\n'
NETWORK = '[[networks]]\nname = "Red"\ntank = "T1"\nlayout = "branched"\n'


def main(start, end):
    return f'[[mains]]\nfrom = "{start}"\nto = "{end}"\nroute = {{ points = [] }}\n'


SIMPLE = SPRING + TANK + main("S1", "T1") + NETWORK


def write_hillside(folder, system, head=HEAD):
    """Ten houses of four people draw a mean of 0.1 L/s."""
    points = [(x, y, "TN") for x in range(0, 441, 40) for y in range(0, 121, 40)]
    points += [(x, y, name) for name, (x, y) in PLACES.items()]
    points += [(255 + 15 * n, 62 + 5 * (-1) ** n, "CASA") for n in range(10)]
    rows = [
        f"{n},{500_000 + x},{8_500_000 + y},{200 - x / 10},{code}"
        for n, (x, y, code) in enumerate(points, 1)
    ]
    (folder / "points.csv").write_text("\n".join(rows), encoding="utf-8")
    (folder / "hillside.toml").write_text(head + system, encoding="utf-8")
    return folder / "hillside.toml"


def design_hillside(folder, system):
    return run_pipeline(write_hillside(folder, system))
