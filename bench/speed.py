"""Times our code beside its peers in one run, checks each output, and prints Markdown tables."""

import argparse
import os
from collections.abc import Callable, Iterator

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import speed_arrays
import speed_blocks
import speed_limits
import speed_receiver
from gnuradio import dftcodes as dft
from gnuradio import gr
from timing import Contest, rates

CONTESTS: dict[str, Callable[[], Iterator[Contest]]] = {
    "decoders": speed_blocks.decoders,
    "unpinned": speed_blocks.unpinned_decoders,
    "locators": speed_arrays.locators,
    "blocks": speed_blocks.simple_blocks,
    "tandem": speed_arrays.tandem,
    "hard": speed_limits.hard_inputs,
    "long": speed_limits.long_words,
    "threads": speed_limits.threads,
    "receiver": speed_receiver.beside_stock_chain,
}
PARTS = [*CONTESTS, "sizes", "hackrf"]
CORES = sorted(os.sched_getaffinity(0))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.err)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seconds", type=float, default=1.0, help="of each timed run")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    print(f"{dft.instruction_set()}; millions of samples a CPU second")
    heading("ours", "speed", "beside", "its speed", "ratio")
    for part in filter(options.only.__contains__, CONTESTS):
        os.sched_setaffinity(0, CORES[: 2 if part in ("threads", "unpinned") else 1])
        for contest in CONTESTS[part]():
            ours, peer = rates([contest.ours, contest.peer], options.seconds, options.rounds)
            ratio = figure(ours / peer)
            row(
                contest.ours.name,
                figure(ours),
                contest.peer.name,
                figure(peer),
                ratio,
            )
    if "sizes" in options.only:
        os.sched_setaffinity(0, CORES[:1])
        heading("n", "encoder", "bayes", "complex encoder", "complex bayes")
        for n in (8, 16, 32, 64, 128, 256, 512, 1024):
            row(
                n, *map(figure, rates(speed_limits.of_size(n), options.seconds / 3, options.rounds))
            )
    if "hackrf" in options.only:
        os.sched_setaffinity(0, CORES[:2])
        clock, cpu = speed_receiver.times_real_time(options.rounds)
        print(f"\nThe receiver at 20 MS/s on two cores: {clock:.1f} times real time.")
        print(f"By the CPU time of all its threads: {cpu:.1f} times.")


if __name__ == "__main__":
    main()
