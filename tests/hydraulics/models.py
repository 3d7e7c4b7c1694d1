"""Small EPANET models as a user would have them, and EPANET's own answer to any model."""

import os
import tempfile
from pathlib import Path

from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as EN

VILLAGE = """\
[TITLE]
Two loops and a branch

[JUNCTIONS]
;id elevation demand
A 60 0.5
B 55 1.0 ;school
C 52 0.8
D 50 1.2
Peña 45 0.4

[RESERVOIRS]
R 100

[PIPES]
;id from to length diameter roughness minor status
p1 R A 300 80.1 150 0 Open
p2 A B 200 54.2 150 0 Open
p3 A C 250 54.2 150 2 Open
p4 B D 180 43.4 150 0 Open
p5 C D 150 43.4 150 0 Open
p6 B C 120 29.4 150 0 Open
p7 D Peña 400 29.4 150 0 Open

[OPTIONS]
Units LPS
Headloss H-W
Accuracy 0.00001

[COORDINATES]
R 0 300
A 300 300
B 480 390
C 500 200
D 640 300
Peña 1000 350

[END]
"""
VILLAGE_LOOPS = "loop,pipe,sign\nI,p2,1\nI,p6,1\nI,p3,-1\nII,p4,1\nII,p5,-1\nII,p6,-1\n"
VILLAGE_FLOWS = "pipe,flow_lps\np2,1.9\np3,1.5\np4,0.8\np5,0.8\np6,0.1\n"
# Harmless at time zero, but enough to leave the model to EPANET.
A_CONTROL = "[CONTROLS]\nLINK p6 CLOSED AT TIME 5"


def extended(text, *sections):
    return text.replace("[END]", "\n".join([*sections, "[END]"]))


def written(folder, text, name="model.inp", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def epanet_heads(text):
    """Return the heads at time zero in metres, with none of our code in between."""
    api = EpanetAPI(use_project=True, ignore_error_codes=[1, 2, 3, 4, 5, 6])
    api.createproject()
    with tempfile.TemporaryDirectory() as folder:
        api.open(str(written(Path(folder), text)), os.devnull, "")
        api.openH()
        api.initH(0)
        api.runH()
        metre = 0.3048 if api.getflowunits() < 5 else 1
        heads = {
            api.getnodeid(n): api.getnodevalue(n, EN.EN_HEAD) * metre
            for n in range(1, api.getcount(EN.EN_NODECOUNT) + 1)
        }
        api.closeH()
        api.deleteproject()
    return heads
