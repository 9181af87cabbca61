"""Saves what rectpack packed, for `packproof verify`."""

import json
from pathlib import Path
from typing import Any


def export(packer: Any, path: Path) -> None:
    """Call after `packer.pack()`. A rectangle's `rid`, if it has one, is its item's name."""
    path.write_text(json.dumps(packer.rect_list(), default=str))
