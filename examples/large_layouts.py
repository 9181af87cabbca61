"""Writes a large valid packing and its instance, for timing `packproof verify`.

Usage: large_layouts.py {cuts-2d,cuts-3d,planks,rods} COUNT INSTANCE SOLUTION
"""

import json
import random
import sys
from collections import Counter
from pathlib import Path

Box = tuple[tuple[int, ...], tuple[int, ...]]


def cuts(count: int, dimensions: int) -> list[Box]:
    """Cuts a cube at random, along a random axis each time, so that nearly all sizes differ."""
    boxes: list[Box] = []
    todo = [((0,) * dimensions, (10**9,) * dimensions, count)]
    while todo:
        at, size, pieces = todo.pop()
        if pieces == 1:
            boxes.append((at, size))
            continue
        axis = random.choice([axis for axis in range(dimensions) if size[axis] > 9])
        cut = random.randint(size[axis] // 3, 2 * size[axis] // 3)
        todo.append((at, (*size[:axis], cut, *size[axis + 1 :]), pieces // 2))
        at = (*at[:axis], at[axis] + cut, *at[axis + 1 :])
        size = (*size[:axis], size[axis] - cut, *size[axis + 1 :])
        todo.append((at, size, pieces - pieces // 2))
    return boxes


def planks(count: int) -> list[Box]:
    """Long thin rectangles: half lie flat, and half stand beside them."""
    half = count // 2
    flat: list[Box] = [((0, k), (half, 1)) for k in range(half)]
    return flat + [((half + k, 0), (1, half)) for k in range(half)]


def rods(count: int) -> list[Box]:
    """Rods that cross the whole cube along each of the three axes, woven through each other."""
    side = int((count / 3) ** 0.5) + 1
    long = 2 * side
    boxes: list[Box] = []
    for a in range(0, long, 2):
        for b in range(0, long, 2):
            boxes.append(((0, a, b), (long, 1, 1)))
            boxes.append(((a, 0, b + 1), (1, long, 1)))
            boxes.append(((a + 1, b + 1, 0), (1, 1, long)))
    return boxes


def main(shape: str, count: int, instance: Path, solution: Path) -> None:
    random.seed(0)
    if shape.startswith("cuts"):
        boxes = cuts(count, 2 if shape == "cuts-2d" else 3)
    else:
        boxes = {"planks": planks, "rods": rods}[shape](count)
    random.shuffle(boxes)
    counts = Counter(size for _, size in boxes)
    numbers = {size: number for number, size in enumerate(counts)}
    axes = range(len(boxes[0][0]))
    container = [max(at[axis] + size[axis] for at, size in boxes) for axis in axes]
    items = [{"size": size, "count": copies} for size, copies in counts.items()]
    instance.write_text(json.dumps({"goal": "fit", "container": container, "items": items}))
    placements = [{"item": numbers[size], "at": at, "size": size} for at, size in boxes]
    solution.write_text(json.dumps({"packing": [{"placements": placements}]}))


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]), Path(sys.argv[4]))
