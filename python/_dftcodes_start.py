"""Starts the `dftcodes` command, or says why it cannot start.

It lies outside `gnuradio.dftcodes`, as nothing in there imports unless GNU Radio does.
"""

import contextlib
import importlib
import io
import json
import re
import sys
import traceback
from pathlib import Path

# Each needs those before it, so the first that fails is the one to blame.
_FOUNDATIONS = {"NumPy": "numpy", "GNU Radio": "gnuradio.gr", "dftcodes": "gnuradio.dftcodes.cli"}
# What extensions say when they were compiled for another NumPy.
_OTHER_NUMPY = re.compile(r"_ARRAY_API|multiarray failed to import|dtype size changed|API version")


def _diagnose(subject: str, error: Exception, printed: str) -> tuple[str, str]:
    """The cause of a failed import, and its cure."""
    said = " ".join(str(error).split()) or type(error).__name__
    story = printed + "".join(traceback.format_exception(error))
    if (numpy := sys.modules.get("numpy")) and _OTHER_NUMPY.search(story):
        return (
            f"it, or a package that it needs, was built for another NumPy than {numpy.__version__}"
            f" in {Path(numpy.__path__[0]).parent}",
            f"use the NumPy that came with GNU Radio: {sys.executable} -m pip uninstall numpy",
        )
    if isinstance(error, ModuleNotFoundError):
        if subject == "dftcodes":
            return said, f"install {error.name} for {sys.executable}"
        return (
            f"{sys.executable} does not find it ({said})",
            "install GNU Radio with apt or conda; a venv needs --system-site-packages",
        )
    if subject == "dftcodes":
        return said, "build and install the module again, as is needed after GNU Radio changes"
    return said, f"install {subject} again, and check PYTHONPATH and LD_LIBRARY_PATH for another"


def _report(subject: str, cause: str, fix: str) -> None:
    state = f"cannot be imported: {cause}"
    if sys.argv[1:2] != ["doctor"]:
        print(f"dftcodes: {subject} {state}; {fix}", file=sys.stderr)
    elif "--json" in sys.argv:
        finding = {"subject": subject, "state": state, "fix": fix, "essential": True}
        print(json.dumps({"findings": [finding]}))
    else:
        print(f"{subject:17} {state}\n{'':17} fix: {fix}")


def main() -> int:
    for subject, name in _FOUNDATIONS.items():
        # NumPy prints tracebacks of its own, which would bury the cause.
        try:
            with contextlib.redirect_stderr(io.StringIO()) as printed:
                module = importlib.import_module(name)
        except Exception as error:
            _report(subject, *_diagnose(subject, error, printed.getvalue()))
            return 1
        if warnings := printed.getvalue():
            print(warnings, end="", file=sys.stderr)
    return int(module.main())
