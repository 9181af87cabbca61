"""Runs the export snippets against the real packers, on random jobs.

Usage: pip install rectpack py3dbp; check_exports.py PACKPROOF
"""

import csv
import json
import random
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import export_py3dbp
import export_rectpack
import py3dbp
import rectpack

Sizes = list[list[Decimal]]


def expect(exit_code: int, bins: int, cut_list: Path, solution: Path, container: str) -> None:
    flags = ["--container", container, "--rotation", "orthogonal", "--json"]
    command = [sys.argv[1], "verify", str(cut_list), str(solution), *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != exit_code or exit_code == 0 and json.loads(done.stdout)["value"] != bins:
        sys.exit(f"{solution.name}: expected exit {exit_code} and {bins} bins:\n{done.stdout}{done.stderr}")


def job(path: Path, sides: list[str]) -> Sizes:
    sizes = [[Decimal(random.randint(20, 90)) / 2 for _ in sides] for _ in range(12)]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([["name", *sides], *([f"p{k}", *size] for k, size in enumerate(sizes))])
    return sizes


def check_rectpack(folder: Path, named: bool) -> None:
    packer = rectpack.newPacker()
    for k, size in enumerate(job(folder / "job.csv", ["width", "height"])):
        packer.add_rect(*size, rid=f"p{k}" if named else None)
    packer.add_bin(80, 60, count=12)
    packer.pack()
    export_rectpack.export(packer, folder / "rectpack.json")
    with (folder / "rectpack.csv").open("w", newline="") as file:
        csv.writer(file).writerows(packer.rect_list())
    for name in ("rectpack.json", "rectpack.csv"):
        expect(0, len(packer), folder / "job.csv", folder / name, "80x60")
        expect(1, len(packer), folder / "job.csv", folder / name, "40x30")


def check_py3dbp(folder: Path) -> None:
    packer = py3dbp.Packer()
    for k, size in enumerate(job(folder / "job.csv", ["width", "height", "depth"])):
        packer.add_item(py3dbp.Item(f"p{k}", *size, 1))
        packer.add_bin(py3dbp.Bin(f"crate {k}", 70, 60, 50, 100))
    packer.pack(distribute_items=True)
    export_py3dbp.export(packer, folder / "py3dbp.json")
    lines = []
    for b in packer.bins:
        lines += [f"::::: {b.string()}", "FITTED ITEMS:", *(f"====> {item.string()}" for item in b.items)]
        lines += ["UNFITTED ITEMS:", *(f"====> {item.string()}" for item in b.unfitted_items)]
    (folder / "py3dbp.txt").write_text("\n".join(lines))
    used = sum(1 for b in packer.bins if b.items)
    for name in ("py3dbp.json", "py3dbp.txt"):
        expect(0, used, folder / "job.csv", folder / name, "70x60x50")
        expect(1, used, folder / "job.csv", folder / name, "35x30x25")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(20):
            random.seed(seed)
            check_rectpack(Path(folder), named=seed % 2 == 0)
            check_py3dbp(Path(folder))
    print("the exports of 20 jobs from each packer verify")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main()
