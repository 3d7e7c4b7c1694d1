"""Streets, services and the feeder from lots alone, for a town and for one ten times its size."""

import tempfile
import time
from pathlib import Path

import aquagis
from benchmarks.measure import print_table
from benchmarks.towns import write_grid_town


def seconds_to_lay_out(lots):
    with tempfile.TemporaryDirectory() as folder:
        site = aquagis.read_site(aquagis.load_project(write_grid_town(Path(folder), lots)))
        terrain = aquagis.build_terrain(site)
        start = time.process_time()
        layout = aquagis.lay_out(site, terrain)
        seconds = time.process_time() - start
    assert len(layout.system.services) == lots
    return seconds


def main():
    small, large = seconds_to_lay_out(1000), seconds_to_lay_out(10_000)
    rows = [("1,000", f"{small:.1f}", "1"), ("10,000", f"{large:.1f}", f"{large / small:.1f}")]
    print_table(["Lots", "Processor seconds", "Ratio"], rows)
