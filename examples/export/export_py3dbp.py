"""Saves what py3dbp packed, for `packproof verify`."""

import json
from pathlib import Path
from typing import Any

FIELDS = ("name", "width", "height", "depth", "position", "rotation_type")


def export(packer: Any, path: Path) -> None:
    """Call after `packer.pack(distribute_items=True)`. Without that, bins overwrite each other's positions."""
    bins = [{"items": [{field: getattr(item, field) for field in FIELDS} for item in b.items]} for b in packer.bins]
    path.write_text(json.dumps({"bins": bins}, default=str))
