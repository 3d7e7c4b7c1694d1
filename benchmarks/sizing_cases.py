"""The published sizing problems, judged by EPANET alone, and differential evolution on them."""

import csv
import time
import tomllib
from contextlib import contextmanager

import numpy as np
from epanet_plus import EpanetConstants as EN
from scipy.optimize import differential_evolution

from aquagis.hydraulics.epanet import open_engine

LOOPED = (
    *("two_loop", "hanoi", "goyang", "blacksburg"),
    *("fossolo", "fossolo_iron", "modena", "balerma"),
)
BRANCHED = ("jaltantra_sample", "umbarpada")
_POPULATION = 100


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Case:
    """A folder with network.inp, catalog.csv and problem.toml, all in metric units."""

    def __init__(self, corpus, name):
        self.name, self.folder = name, corpus / "networks" / "sizing" / name
        self.facts = tomllib.loads((self.folder / "problem.toml").read_text("utf-8"))
        self.limits = self.facts["constraints"]
        catalog = read_rows(self.folder / "catalog.csv")
        self.prices = {float(row["diameter_mm"]): float(row["cost_per_m"]) for row in catalog}

    @property
    def best(self):
        if self.name in BRANCHED:
            return self.facts["exact_optimum"]["split_pipe_cost"]
        return self.facts["best_published"]["cost"]

    def arguments(self, out):
        """Return the arguments of `aquagis` that state this problem."""
        limits, ceilings = self.limits, self.limits.get("max_pressure_file")
        options = {
            "--catalog": self.folder / "catalog.csv",
            "--min-pressure": limits["min_pressure_m"],
            "--max-pressure": ceilings and self.folder / ceilings,
            "--max-velocity": limits.get("max_velocity_m_s"),
            "--max-unit-loss": limits.get("max_headloss_m_per_km"),
            "--fixed": ",".join(limits.get("fixed_pipes", ())),
            "--parallel": ",".join(limits.get("parallel_allowed", ())),
            "--constants": "10.68,1.852,4.87" if self.name in BRANCHED else None,
            "--only": "model",
            "--out": out,
        }
        given = [part for flag, value in options.items() if value for part in (flag, value)]
        return ["size", self.folder / "network.inp", *given]

    @contextmanager
    def judge(self, model=None):
        with open_engine((model or self.folder / "network.inp").read_text("latin-1")) as engine:
            yield Judge(self, engine)

    def verdict(self, out):
        """Return the cost of the design in an output folder, and by how much it breaks the limits.

        A looped design is put into the published model. Split pipes need the model we wrote.
        """
        pipes = read_rows(out / "report" / "pipes.csv")
        if self.name in BRANCHED:
            laid = [pipe for pipe in pipes if pipe["id"] not in self.limits.get("fixed_pipes", ())]
            cost = sum(float(pipe["cost"]) for pipe in laid)
            with self.judge(out / "model" / "network.inp") as judge:
                return cost, judge.violation()
        bores = {pipe["id"]: float(pipe["bore_mm"]) for pipe in pipes}
        with self.judge() as judge:
            cost = judge.lay([bores[judge.engine.link_ids[n]] for n in judge.free])
            return cost, judge.violation()


class Judge:
    def __init__(self, case, engine):
        self.case, self.engine = case, engine
        engine.api.setoption(EN.EN_ACCURACY, 1e-5)
        fixed, ceilings = case.limits.get("fixed_pipes", ()), {}
        self.free = [n for n, name in enumerate(engine.link_ids) if name not in fixed]
        self._lengths, self._bores = (
            engine.links(EN.EN_LENGTH),
            engine.links(EN.EN_DIAMETER).round(3),
        )
        if file := case.limits.get("max_pressure_file"):
            ceilings = {
                r["node"]: float(r["max_pressure_m"]) for r in read_rows(case.folder / file)
            }
        count = len(engine.node_ids) - engine.api.getcount(EN.EN_TANKCOUNT)  # junctions come first
        self._ground = engine.nodes(EN.EN_ELEVATION)[:count]
        self._ceilings = np.array([ceilings.get(name, np.inf) for name in engine.node_ids[:count]])

    def lay(self, bores):
        """Give these bores to the free pipes, and return the cost of all pipes."""
        for link, bore in zip(self.free, bores, strict=True):
            if bore != self._bores[link]:
                self.engine.api.setlinkvalue(link + 1, EN.EN_DIAMETER, bore)
                self._bores[link] = bore
        return float(self._lengths @ [self.case.prices[bore] for bore in self._bores.tolist()])

    def violation(self):
        """Return the metres of pressure and m/s of velocity beyond the limits, added up."""
        limits = self.case.limits
        pressure = self.engine.run().head[: len(self._ground)] - self._ground
        excess = (
            limits["min_pressure_m"] - pressure,
            pressure - self._ceilings,
            self.engine.links(EN.EN_VELOCITY) - limits.get("max_velocity_m_s", np.inf),
        )
        return float(sum(values.clip(min=0).sum() for values in excess))


def evolve(case, seconds):
    """Return the least feasible cost that scipy's differential evolution finds, and its solves.

    Any feasible design beats any other, and a population that has converged starts afresh.
    """
    bores, random = np.array(sorted(case.prices)), np.random.default_rng(0)
    deadline, best, solves = time.process_time() + seconds, np.inf, 0
    with case.judge() as judge:
        dearest = judge.lay([bores[-1]] * len(judge.free))

        def fitness(sizes):
            nonlocal best, solves
            cost, violation = judge.lay(bores[sizes.astype(int)].tolist()), judge.violation()
            best, solves = best if violation else min(best, cost), solves + 1
            return dearest * (1 + violation) if violation else cost

        while time.process_time() < deadline:
            differential_evolution(
                fitness,
                [(0, len(bores) - 1)] * len(judge.free),
                integrality=True,
                init=random.integers(len(bores), size=(_POPULATION, len(judge.free))),
                maxiter=10**6,
                tol=1e-6,
                polish=False,
                rng=random,
                callback=lambda intermediate_result: time.process_time() > deadline,
            )
    return best, solves
