"""Radio channels in plain NumPy, apart from the simulated radio. Powers are over the signal's."""

import numpy as np
from scipy import fft, signal

RATE, POWER = 240e3, 0.25**2


def rayleigh(count, doppler, rng, rate=RATE):
    """Clarke's spectrum, at a mean power of exactly 1."""
    times = np.arange(0, count + 16, 16)
    shifts = doppler / rate * np.cos(2 * np.pi * (np.arange(32) + rng.random()) / 32)
    gain = np.exp(2j * np.pi * (np.outer(times, shifts) + rng.random(32))).sum(axis=1)
    gain = np.interp(np.arange(count), times, gain)
    return gain / np.sqrt(np.mean(abs(gain) ** 2))


def watterson(count, spread, rng, rate):
    """A Gaussian spectrum, of which `spread` is twice the deviation, at a mean power of 1."""
    size = count // 16 + 2
    shape = np.exp(-((fft.fftfreq(size, 16 / rate) / spread) ** 2))
    gain = fft.ifft(gaussian(size, rng) * shape)
    gain = np.interp(np.arange(count), 16 * np.arange(size), gain)
    return gain / np.sqrt(np.mean(abs(gain) ** 2))


def delayed(iq, samples):
    size = fft.next_fast_len(len(iq) + 64)
    return fft.ifft(fft.fft(iq, size) * np.exp(-2j * np.pi * fft.fftfreq(size) * samples))[
        : len(iq)
    ]


def gaussian(count, rng):
    return rng.standard_normal(2 * count).view(complex) / np.sqrt(2)


def air(
    iq,
    seed=0,
    *,
    rate=RATE,
    snr=30,
    carrier=1500,
    doppler=0,
    echo=None,
    paths=(),
    fading=rayleigh,
    tones=(),
    image=None,
    transmit_image=None,
    linewidth=0,
    bursts=0,
    ppm=0,
    bits=0,
    after=lambda iq: iq,
):
    """echo: (dB, symbols). paths: the same for each, and each fades. tones: (dB, Hz). image: dB."""
    rng, oversampling = np.random.default_rng(seed), rate / 60e3
    iq = delayed(np.pad(iq.astype(complex), 300), rng.random())
    if ppm:
        fine = signal.resample_poly(iq, 16, 1, window=("kaiser", 9))
        iq = np.interp(16 * np.arange(len(iq)) * (1 + ppm * 1e-6), np.arange(len(fine)), fine)
    time, count = np.arange(len(iq)) / rate, len(iq)

    def turned(db):
        return 10 ** (db / 20) * np.exp(2j * np.pi * rng.random())

    if transmit_image:
        iq = iq + turned(transmit_image) * iq.conj()
    late = turned(echo[0]) * delayed(iq, oversampling * echo[1]) if echo else 0
    if paths:
        total = sum(10 ** (db / 10) for db, _ in paths)
        iq = sum(
            turned(db) * fading(count, doppler, rng, rate) * delayed(iq, oversampling * delay)
            for db, delay in paths
        ) / np.sqrt(total)
    else:
        iq = (fading(count, doppler, rng, rate) if doppler else 1) * (iq + late)
    wander = np.cumsum(rng.standard_normal(count)) * np.sqrt(2 * np.pi * linewidth / rate)
    iq = iq * np.exp(1j * (2 * np.pi * carrier * time + wander))
    for db, hertz in tones:
        iq = iq + np.sqrt(POWER) * turned(db) * np.exp(2j * np.pi * hertz * time)
    iq = iq + np.sqrt(POWER * oversampling * 10 ** (-snr / 10)) * gaussian(count, rng)
    hit = np.convolve(rng.random(count) < -np.log1p(-bursts) / 16, np.ones(16))[:count] > 0
    iq = iq + hit * np.sqrt(POWER * 10**1.6) * gaussian(count, rng)
    if image:
        iq = iq + turned(image) * iq.conj()
    if bits:
        top = 2 ** (bits - 1)
        iq = (np.clip(np.rint(iq.view(float) * top), -top, top - 1) / top).view(complex)
    return after(iq).astype(np.complex64)
