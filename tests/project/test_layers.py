"""Each layer of the Python package, and of the C++ core, uses only the layers before it."""

import ast
import re
import subprocess
import sys
from importlib.util import resolve_name

import pytest
from helpers import ROOT

PACKAGE = ROOT / "python/dftcodes"
LAYERS = ["analysis", "files", "picture", "repair", "radio", "link", "experiments", "cli"]


def imports(layer):
    """Each file's name, with the module and the full name of everything that it imports."""
    for path in (PACKAGE / layer).rglob("*.py"):
        package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = ""
                if isinstance(node, ast.ImportFrom):
                    module = resolve_name("." * node.level + (node.module or ""), package)
                for alias in node.names:
                    name = f"{module}.{alias.name}".lstrip(".").removeprefix("gnuradio.")
                    yield str(path.relative_to(PACKAGE)), module, name


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_knows_neither_later_layers_nor_the_command_line(layer):
    later = LAYERS[LAYERS.index(layer) + 1 :]
    barred = ("argparse.", *(f"dftcodes.{name}." for name in later))
    found = [(file, name) for file, module, name in imports(layer) if f"{name}.".startswith(barred)]
    assert not found


def test_a_command_starts_without_the_slow_parts_of_scipy():
    """They would double the time that it takes. After `import scipy`, each loads on first use."""
    program = "import sys, gnuradio.dftcodes.cli.loopback; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {f"scipy.{part}" for part in ("fft", "linalg", "optimize", "signal")} & set(loaded)


CORE_LAYERS = ["numeric", "code", "channel", "decode", "wyner_ziv", "tandem", "repair"]
CORE_LAYERS += ["modem", "source", "link"]


@pytest.mark.parametrize("layer", CORE_LAYERS)
def test_a_layer_of_the_core_includes_only_those_before_it(layer):
    core = ROOT / "lib/core"
    assert {path.name for path in core.iterdir()} == set(CORE_LAYERS)
    text = "".join(path.read_text() for path in (core / layer).rglob("*.*"))
    allowed = CORE_LAYERS[: CORE_LAYERS.index(layer) + 1]
    assert set(re.findall(r'#include "core/(\w+)/', text)) <= set(allowed)
