"""The `dftcodes` command. Each subcommand is one module, which parses, calls and prints."""

import argparse
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from gnuradio import gr

from .._native import __version__
from . import compress, design, loopback, reproduce, rx, simulate, tx
from .console import INTERRUPTED, one_line

_COMMANDS = {
    "loopback": loopback,
    "tx": tx,
    "rx": rx,
    "simulate": simulate,
    "reproduce": reproduce,
    "compress": compress,
    "design": design,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {one_line(message)} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="dftcodes", description="DFT codes for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"dftcodes {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        module.add_options(
            subparsers.add_parser(name, help=module.__doc__, description=module.__doc__)
        )
    options = parser.parse_args(arguments)

    # GNU Radio logs to standard output, which is for results.
    gr.logging().set_default_level(gr.log_levels.off)
    # A job started in the background inherits an ignored Ctrl-C, and must still be stoppable.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        return int(_COMMANDS[options.command].run(options))
    except KeyboardInterrupt:
        print("dftcodes: interrupted", file=sys.stderr)
        return INTERRUPTED
    except (ValueError, OSError) as error:
        print(f"dftcodes: {one_line(str(error))}", file=sys.stderr)
        return 1
