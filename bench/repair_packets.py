"""Counts what direwolf and multimon-ng decode, with and without impulses and repair.

Prints the table of packets in docs/repair.md. The decoders only read files.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from gnuradio import dftcodes as dft
from repair import heading
from repair_signals import AUDIO_RATE, Array
from scipy import signal

Decoder = Callable[[Array], int]

PACKETS = 40
MULTIMON_RATE = 22050
# Of a narrow FM channel, in Hz.
DEVIATION, HALF_CHANNEL = 3000, 7000


def run(*words: object, data: bytes | None = None) -> str:
    done = subprocess.run(list(map(str, words)), input=data, capture_output=True, check=True)
    return done.stdout.decode(errors="replace")


def as_pcm(sound: Array) -> Array:
    return np.rint(sound * 32767 / max(1, abs(sound).max())).astype("<i2")  # type: ignore[no-any-return]


def resampled(sound: Array, rate: int, wanted: int) -> Array:
    return np.asarray(signal.resample_poly(sound, *Fraction(wanted, rate).as_integer_ratio()))


def direwolf(baud: int, sound: Array) -> int:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        soundfile.write(file.name, as_pcm(sound), AUDIO_RATE)
        return int(re.findall(r"(\d+) packets decoded", run("atest", "-B", baud, file.name))[-1])


def multimon(baud: int, sound: Array) -> int:
    name = {1200: "AFSK1200", 9600: "FSK9600"}[baud]
    data = as_pcm(resampled(sound, AUDIO_RATE, MULTIMON_RATE)).tobytes()
    return run("multimon-ng", "-q", "-a", name, "-t", "raw", "-", data=data).count(f"{name}: fm")


def decoders(baud: int) -> dict[str, Decoder]:
    return {"direwolf": partial(direwolf, baud), "multimon-ng": partial(multimon, baud)}


def packets(baud: int) -> Array:
    """What a modem sends, at a peak of 1."""
    lines = "".join(f"N0CALL>APRS:>packet {i}, {'abcdefgh' * 5}\n" for i in range(PACKETS))
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        run("gen_packets", "-B", baud, "-r", AUDIO_RATE, "-o", file.name, "-", data=lines.encode())
        sound = soundfile.read(file.name)[0]
    return np.asarray(sound / abs(sound).max())


def on_air(sound: Array, cnr_db: float, random: np.random.Generator) -> Array:
    """As an FM carrier of 1, with that much less noise in its channel."""
    deviation = np.sqrt(AUDIO_RATE / 4 / HALF_CHANNEL) * 10 ** (-cnr_db / 20)
    noise = random.normal(0, deviation, 2 * len(sound)).view(complex)
    return np.asarray(np.exp(2j * np.pi * DEVIATION / AUDIO_RATE * np.cumsum(sound)) + noise)


def discriminated(iq: Array) -> Array:
    iq = signal.convolve(iq, signal.firwin(41, HALF_CHANNEL, fs=AUDIO_RATE), "same")
    return np.asarray(np.r_[0, np.angle(iq[1:] * iq[:-1].conj()) / np.pi])


def with_impulses(x: Array, per_second: float, size: float, random: np.random.Generator) -> Array:
    """Lone samples, of about `size` times the signal's level."""
    places = random.choice(len(x), round(per_second * len(x) / AUDIO_RATE))
    turns = random.random(len(places))
    signs = np.exp(2j * np.pi * turns) if np.iscomplexobj(x) else np.sign(turns - 0.5)
    hit = x.copy()
    hit[places] += size * x.std() * random.uniform(0.5, 1.5, len(places)) * signs
    return hit


def count(name: str, baud: int, clean: Array, hit: Array) -> None:
    forms: list[Array] = [clean, dft.repair_impulses(clean), hit, dft.repair_impulses(hit)]
    sounds = [discriminated(x) if np.iscomplexobj(x) else x for x in forms]
    for decoder, decode in decoders(baud).items():
        if any(counts := list(map(decode, sounds))):
            print("|", " | ".join([name, decoder, *map(str, counts)]), "|", flush=True)


def made(random: np.random.Generator) -> Iterator[tuple[str, int, Array, Array]]:
    for baud, cnr_db, size in (
        (1200, 20, 30),
        (1200, 6, 15),
        (9600, 20, 8),
        (9600, 12, 8),
        (9600, 10, 8),
    ):
        sound = discriminated(on_air(packets(baud), cnr_db, random))
        yield (
            f"{baud:,} baud audio, {cnr_db} dB",
            baud,
            sound,
            with_impulses(sound, 40, size, random),
        )
    for baud in 1200, 9600:
        iq = on_air(packets(baud), 15, random)
        yield f"{baud:,} baud IQ, 15 dB", baud, iq, with_impulses(iq, 200, 10, random)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="a receiver's audio with packets in it")
    parser.add_argument("--baud", type=int, choices=[1200, 9600], default=9600, help="of the files")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not all(map(shutil.which, ["atest", "gen_packets", "multimon-ng"])):
        parser.error("it needs the decoders: apt-get install direwolf multimon-ng")

    random = np.random.default_rng(options.seed)
    heading("signal", "decoder", "clean", "repaired", "with impulses", "those repaired")
    for case in made(random):
        count(*case)
    for path in options.files:
        channels, rate = soundfile.read(path, always_2d=True)
        sound = resampled(channels[:, 0], rate, AUDIO_RATE)
        count(path.name, options.baud, sound, with_impulses(sound, 40, 8, random))


if __name__ == "__main__":
    main()
