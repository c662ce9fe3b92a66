"""Prints where packages go under the given prefix: where this Python looks, if it looks there."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
folders = [Path(folder) for folder in site.getsitepackages()]
searched = [folder.relative_to(prefix) for folder in folders if prefix / "lib" in folder.parents]
usual = f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages"
print(searched[0] if searched else usual, end="")
