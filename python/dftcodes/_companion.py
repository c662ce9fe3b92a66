"""Whether GNU Radio Companion can use our blocks, and how to make it."""

import inspect
import shutil
import subprocess
from pathlib import Path

from gnuradio import gr

_BLOCKS = Path(__file__).with_name("grc")


def _folders() -> tuple[Path, list[Path]]:
    """The user's own folder of blocks, and all in which GRC looks."""
    from gnuradio.grc.core.Config import Config

    # Some releases of 3.10 require the prefix, and others refuse it.
    wants_prefix = "install_prefix" in inspect.signature(Config).parameters
    prefix = {"install_prefix": gr.prefix()} if wants_prefix else {}
    config = Config(gr.version(), prefs=gr.prefs(), **prefix)
    return Path(config.hier_block_lib_dir), [Path(folder) for folder in config.block_paths]


def unseen_blocks() -> list[str]:
    """Those that GRC does not find, or finds only in another version."""
    found = {
        (path.name, path.read_bytes())
        for folder in _folders()[1]
        for path in folder.rglob("*dftcodes*.yml")
        if path.is_file()
    }
    return [path.name for path in _BLOCKS.iterdir() if (path.name, path.read_bytes()) not in found]


def register_blocks() -> Path:
    """Links each block into the user's own folder, which it returns."""
    folder = _folders()[0]
    links = {folder / path.name: path for path in _BLOCKS.iterdir()}
    for link in links:
        if link.exists() and not link.is_symlink():
            raise ValueError(f"{link} is a file of your own: move it away first")
    folder.mkdir(parents=True, exist_ok=True)
    for link, path in links.items():
        link.unlink(missing_ok=True)
        link.symlink_to(path)
    return folder


def package_folder() -> Path:
    """The one on Python's path that holds us."""
    return Path(__file__).parents[2]


def program() -> str | None:
    return shutil.which("gnuradio-companion")


def imports_module(companion: str) -> bool:
    """GRC runs under the Python of its first line, which need not be ours."""
    with open(companion, errors="replace") as script:
        python = script.readline().removeprefix("#!").split()
    probe = subprocess.run([*python, "-c", "from gnuradio import dftcodes"], capture_output=True)
    return probe.returncode == 0
