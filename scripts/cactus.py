#!/usr/bin/env python3
"""Draws the cactus plot of docs/benchmarks.md from the times of its cases.

pip install matplotlib
scripts/cactus.py docs/data/race.csv docs/images/cactus.svg
"""

import argparse
import csv
from pathlib import Path

import matplotlib.pyplot as plt

# The times were taken to a hundredth of a second.
RESOLUTION = 0.01
# The axis goes past the longest limit, to leave room for the legend.
TOP = 900.0
# Each panel has the suites whose names start with one of its words.
PANELS = {"One dimension": ("1d-",), "Do the boxes fit?": ("fit-",), "Strips and bins": ("strip-", "bins-")}
COLOURS = {"packproof": "#0072b2", "peer": "#d55e00"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("times", type=Path, help="a row a case; a solver's column is blank where it left it open")
    parser.add_argument("picture", type=Path)
    args = parser.parse_args()
    with args.times.open(newline="") as file:
        cases = list(csv.DictReader(file))

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cactus", "font.size": 11})
    figure, panels = plt.subplots(1, len(PANELS), figsize=(11, 3.8), sharey=True, layout="constrained")
    for panel, (title, prefixes) in zip(panels, PANELS.items(), strict=True):
        own = [case for case in cases if case["suite"].startswith(prefixes)]
        for solver, colour in COLOURS.items():
            times = sorted(max(float(case[solver]), RESOLUTION) for case in own if case[solver])
            panel.plot(range(1, len(times) + 1), times, color=colour, label=f"{solver}: {len(times)} of {len(own)}")
        panel.set(title=title, xlabel="cases closed", yscale="log", xlim=(0, len(own)))
        panel.set_ylim(0.8 * RESOLUTION, TOP)
        panel.yaxis.set_major_formatter("{x:g}")
        panel.grid(color="#e4e7eb")
        panel.legend(loc="upper left")
    panels[0].set_ylabel("seconds for each")
    figure.savefig(args.picture, metadata={"Date": None})


if __name__ == "__main__":
    main()
