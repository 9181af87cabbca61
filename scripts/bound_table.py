#!/usr/bin/env python3
"""Prints a Markdown table of how many cases each bound for boxes refutes alone, and at what cost.

A suite is a .jsonl file. Each line has an `instance`, and under `known` either `fits` or the best
value `upper`. The cases counted are those known not to fit, and those with an `upper`, which a
bound refutes by reaching it. The cost is the CPU time of `packproof bound`, proof check included.
"""

import argparse
import json
import math
import random
import resource
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

METHODS = (
    "volume,stacks,dff,dff-quadratic,dff-cubic,equivalent,strip-lp,bars,scales,pairs,sections,bins-lp,closed,beasley"
)
BAD_USAGE = 2


@dataclass
class Cell:
    refuted: int = 0
    runs: int = 0
    seconds: float = 0.0

    def __str__(self) -> str:
        return f"{self.refuted} ({1000 * self.seconds / self.runs:.0f} ms)" if self.runs else ""


def read_suite(path: Path) -> list[Json]:
    """The cases of a suite that have something to refute."""
    cases = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        try:
            case = json.loads(line) if line.strip() else {}
        except json.JSONDecodeError as error:
            sys.exit(f"{path}, line {number}: {error}")
        known = case.get("known", {})
        if known.get("fits") is False or "upper" in known:
            cases.append(case)
    return cases


def random_suite(dimensions: int, count: int) -> list[Json]:
    """Twenty boxes for a cube of side 1000, which leave up to 30 % of it empty. Many of these fit."""
    rng = random.Random(dimensions)

    def box(volume: float, oblong: float) -> list[int]:
        stretches = [rng.uniform(1, oblong) for _ in range(dimensions)]
        unit = (volume / math.prod(stretches)) ** (1 / dimensions)
        return [min(1000, max(1, int(1000 * unit * stretch))) for stretch in stretches]

    def case() -> Json:
        parts = [rng.expovariate(1) for _ in range(20)]
        filled = rng.uniform(0.7, 1) / sum(parts)
        oblong = rng.choice([1, 3, 20])
        items = [{"size": box(part * filled, oblong)} for part in parts]
        return {"instance": {"goal": "fit", "container": [1000] * dimensions, "items": items}, "known": {}}

    return [case() for _ in range(count)]


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(options: argparse.Namespace, case: Json, method: str, cell: Cell) -> None:
    """Adds one run to `cell`, unless the bound does not apply to the case."""
    command = [options.solver, "bound", "-", "--json", "--method", method, "--time-limit", options.time_limit]
    started = cpu_of_children()
    done = subprocess.run(command, input=json.dumps(case["instance"]), capture_output=True, text=True, check=False)
    if done.returncode == BAD_USAGE and "there is no bound" in done.stderr:
        return
    if done.returncode != 0:
        sys.exit(f"{case.get('name', 'a random case')}, {method}: {done.stderr.strip()}")
    row, upper = json.loads(done.stdout)["bounds"][0], case["known"].get("upper")
    cell.refuted += row["infeasible"] or (upper is not None and (row["lower_bound"] or 0) >= upper)
    cell.runs += 1
    cell.seconds += cpu_of_children() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", type=Path, metavar="SUITE.jsonl")
    parser.add_argument("--solver", default="packproof", help="the binary to run")
    parser.add_argument("--method", default=METHODS, help="the rows, with commas between them")
    parser.add_argument("--time-limit", default="10", metavar="SECONDS", help="the most that one run may take")
    parser.add_argument("--random", type=int, default=0, metavar="N", help="add N seeded cases each in 2D and 3D")
    options = parser.parse_args()

    suites = {path.stem: read_suite(path) for path in options.suites}
    if options.random:
        suites |= {f"random {dimensions}D": random_suite(dimensions, options.random) for dimensions in (2, 3)}
    if not suites:
        parser.error("give a suite or --random")
    print("| Bound |", *(f"{name} ({len(cases)}) |" for name, cases in suites.items()))
    print("|---|" + "--:|" * len(suites))
    for method in options.method.split(","):
        cells: dict[str, Cell] = defaultdict(Cell)
        for name, cases in suites.items():
            for case in cases:
                run(options, case, method, cells[name])
        row = [cells[name] for name in suites]
        if any(cell.runs for cell in row):
            print(f"| `{method}` |", *(f"{cell} |" for cell in row), flush=True)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
