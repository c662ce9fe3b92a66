"""What bench/repair.py repairs: a receiver's band and speech, damaged in known ways."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

Array = NDArray[np.inexact]

LENGTH = 2**18
AUDIO_RATE = 48000
# The wanted station, in cycles a sample. It is 20 dB over the noise in its own channel.
CENTRE, WIDTH = -0.08, 0.025
_OVERSAMPLING = 5


@dataclass
class Case:
    name: str
    received: Array
    undamaged: Array | None
    wanted: Array
    is_station: bool = False
    """Then only the wanted station's channel counts."""

    def snr_db(self, output: Array) -> float:
        error = output - self.wanted
        if self.is_station:
            error = _channel(error * signal.windows.tukey(len(error), 0.05), CENTRE, WIDTH)
        with np.errstate(divide="ignore"):
            return float(10 * np.log10(np.sum(abs(self.wanted) ** 2) / np.sum(abs(error) ** 2)))


def _channel(x: Array, centre: float, width: float) -> Array:
    return np.fft.ifft(np.fft.fft(x) * (abs(np.fft.fftfreq(len(x)) - centre) < width / 2))


class Signals:
    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._floor = self._front_end(self._noise(_OVERSAMPLING * LENGTH)) / _OVERSAMPLING**0.5
        self._floor += 0.05 * self._noise(LENGTH)
        self._weak = self._station(CENTRE, WIDTH, 20)
        self._neighbours = self._station(-0.15, 0.04, 50) + self._station(0.22, 0.02, 55)

    def _noise(self, count: int) -> Array:
        return self._random.normal(scale=0.5**0.5, size=2 * count).view(complex)

    def _station(self, centre: float, width: float, level_db: float, count: int = LENGTH) -> Array:
        return 10 ** (level_db / 20) * _channel(self._noise(count), centre, width)

    def _front_end(self, fast: Array) -> Array:
        """A filter before the converter, so an impulse rings and falls between samples."""
        sections = signal.ellip(7, 0.3, 70, 0.82 / _OVERSAMPLING, output="sos")
        return np.asarray(_OVERSAMPLING * signal.sosfilt(sections, fast)[::_OVERSAMPLING])

    def _impulses(self, share: float, least_db: float = 20, most_db: float = 45) -> Array:
        fast = np.zeros(_OVERSAMPLING * LENGTH, complex)
        places = self._random.choice(len(fast), round(share * LENGTH), replace=False)
        sizes = 10 ** (self._random.uniform(least_db, most_db, len(places)) / 20)
        fast[places] = sizes * np.exp(2j * np.pi * self._random.random(len(places)))
        return self._front_end(fast)

    def _bursts(self, length: int) -> Array:
        fast = np.zeros((LENGTH // 4096, 4096 * _OVERSAMPLING), complex)
        for row in fast:
            start = self._random.integers(3500 * _OVERSAMPLING)
            row[start : start + length * _OVERSAMPLING] = 20 * self._noise(length * _OVERSAMPLING)
        return self._front_end(fast.ravel())

    def _crashes(self, length: int, decay: float = np.inf) -> Array:
        since = np.arange(_OVERSAMPLING * LENGTH) / _OVERSAMPLING % 9001 - 4000
        envelope = (abs(since - length / 2) < length / 2) * np.exp(-abs(since) / decay)
        return self._front_end(20 * envelope * self._noise(len(since)))

    def _band(self, name: str, others: Array | float, damage: Array, rail: float = np.inf) -> Case:
        undamaged = self._weak + others + self._floor
        received = (undamaged + damage).view(float).clip(-rail, rail).view(complex)
        return Case(name, received, undamaged, self._weak, is_station=True)

    def beside_neighbours(self) -> Case:
        return self._band("beside two strong stations", self._neighbours, self._impulses(0.002))

    def damaged_iq(self) -> Iterator[Case]:
        yield self._band("a weak station alone", 0, self._impulses(0.002))
        yield self.beside_neighbours()
        yield self._band("the same, with impulses on 1%", self._neighbours, self._impulses(0.01))
        places = np.r_[-0.36:-0.12:0.055, -0.02:0.38:0.055]
        crowd = np.sum([self._station(at, 0.04, self._random.uniform(25, 50)) for at in places], 0)
        yield self._band(f"among {len(places)} stations", crowd, self._impulses(0.002))
        rail = 5 * self._neighbours.real.std()
        loud = self._impulses(0.001, 50, 65)
        yield self._band("impulses that clip the converter", self._neighbours, loud, rail)
        for length in 8, 32, 64, 128:
            yield self._band(f"bursts of {length} samples", self._neighbours, self._bursts(length))
        yield self._band("bursts of 128, the station alone", 0, self._bursts(128))
        yield self._band("crashes of 1,000, the station alone", 0, self._crashes(1000))
        yield self._band("the same, dying away", 0, 5 * self._crashes(1000, 200))

    def probed(self, name: str, recording: Array) -> Case:
        """A recording has no truth, so a known station is added, 20 dB over what is there."""
        there = np.mean(abs(_channel(recording, CENTRE, WIDTH)) ** 2) / WIDTH
        probe = self._station(CENTRE, WIDTH, 20 + 10 * np.log10(there), len(recording))
        return Case(name, recording + probe, None, probe, is_station=True)

    def clicked(self, name: str, sound: Array, length: int = 1) -> Case:
        """Twenty clicks a second at 48 kHz, each a few times the sound's level."""
        clicks = np.zeros(len(sound))
        for start in self._random.choice(len(sound) - length, len(sound) // 2400):
            shape = self._random.normal(size=length) * np.exp(-3 * np.arange(length) / length)
            clicks[start : start + length] += 4 * sound.std() * shape
        return Case(name, sound + signal.lfilter([1, 0.4], [1, 0.3], clicks), sound, sound)

    def solo(self) -> Case:
        """Notes with few overtones, and two clicks of 2 to 6 samples a second."""
        since = np.arange(LENGTH) % 2**14
        pitch = 0.04 * 2 ** (self._random.integers(18, size=LENGTH // 2**14).repeat(2**14) / 12)
        phase = np.cumsum(pitch * (1 + 0.004 * np.sin(7e-4 * since)))
        sound = np.sum([np.sin(k * phase) / k**2 for k in range(1, 13)], 0)
        sound *= np.sin(np.pi * since / 2**14) ** 0.5
        sound += 1e-3 * self._random.normal(size=LENGTH)
        received = sound.copy()
        for start in self._random.choice(LENGTH - 6, LENGTH // 24000):
            length = self._random.integers(2, 7)
            received[start : start + length] += 0.5 * self._random.normal(size=length)
        return Case("a synthetic solo, sparse clicks of 2 to 6", received, sound, sound)

    def clean(self) -> Iterator[Case]:
        time = np.arange(LENGTH)
        keying = self._random.integers(2, size=LENGTH // 512).repeat(512)
        symbols = 1j ** self._random.integers(4, size=LENGTH // 4).repeat(4)
        since = time % 9000
        drums = self._random.normal(size=LENGTH) * np.exp(-since / 700)
        drums += np.sin(0.012 * since) * np.exp(-since / 2500)
        signals = {
            "stations": self._weak + self._neighbours + self._floor,
            "a hard-keyed carrier": 100 * keying * np.exp(0.7j * time) + self._floor,
            "QPSK packets": 30 * symbols * (time % 5000 < 1200) + self._floor,
            "full-band noise": self._noise(LENGTH),
            "speech": speech(),
            "synthetic drums": drums + 1e-3 * self._random.normal(size=LENGTH),
            "wanted pulses of 2 samples": 30 * (time % 1500 < 2) + self._floor,
            "a metronome's 0.5 ms ticks": (since < 24) * np.sin(0.5 * since)
            + 1e-3 * self._random.normal(size=LENGTH),
        }
        talk = speech()[:LENGTH] / speech().std()
        signals |= {
            "a keyed carrier that clips": np.clip(
                signals["a hard-keyed carrier"].view(float), -30, 30
            ).view(complex),
            "clipped speech": talk.clip(-1, 1),
            "limited speech": np.tanh(talk),
            "two-level data": self._random.choice([-1, 1], LENGTH)[time // 10]
            + 0.01 * self._random.normal(size=LENGTH),
        }
        return (Case(name, x, x, x) for name, x in signals.items())

    def with_gaps(self, length: int) -> Case:
        sound = speech()
        is_lost = np.arange(len(sound)) % 4999 >= 4999 - length
        return Case(f"{length} samples", np.where(is_lost, np.nan, sound), sound, sound)


def speech() -> Array:
    paths = sorted(Path("/usr/share/sounds/alsa").glob("*_*.wav"))
    return np.concatenate([soundfile.read(path)[0] for path in paths])[: 2 * LENGTH]
