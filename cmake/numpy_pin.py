"""Gives the wheel its dependencies, with NumPy held at the version that GNU Radio uses.

Otherwise pip could bring in a newer one for another package, and GNU Radio would fail to import.
"""

import subprocess
import sys
from typing import Any


def dynamic_metadata(field: str, settings: dict[str, Any]) -> list[str]:
    # -E undoes pip's build isolation, which hides the system's packages.
    probe = [sys.executable, "-E", "-c", "import numpy, gnuradio.gr; print(numpy.__version__)"]
    found = subprocess.run(probe, capture_output=True, text=True)
    if found.returncode:
        raise RuntimeError(
            f"{sys.executable} cannot import GNU Radio. Use a venv made from the system's Python "
            "with --system-site-packages."
        )
    major, minor = found.stdout.split(".")[:2]
    return [f"numpy=={major}.{minor}.*", *settings["others"]]
