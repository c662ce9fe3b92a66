"""Proves an installation: sends a chord through the loopback, and compares what comes back.

Usage: check_loopback.py PROGRAM, where PROGRAM is the installed `dftcodes`.
"""

import math
import subprocess
import sys
import tempfile
import wave
from array import array
from pathlib import Path

RATE = 48000
CHORD_HZ = (262, 330, 392)
# Repaired, the chord comes back over 30 dB; with the impulses left in, far under this.
LEAST_SNR_DB = 25


def send(program: str, samples: array, folder: Path) -> array:
    with wave.open(str(folder / "in.wav"), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    subprocess.run([program, "loopback", "in.wav", "-o", "out.wav"], cwd=folder, check=True)
    with wave.open(str(folder / "out.wav")) as file:
        return array("h", file.readframes(file.getnframes()))


def main(program: str) -> int:
    chord = (sum(math.sin(math.tau * hz * i / RATE) for hz in CHORD_HZ) for i in range(RATE))
    sent = array("h", (round(8000 * value) for value in chord))
    with tempfile.TemporaryDirectory() as folder:
        received = send(program, sent, Path(folder))
    noise = sum((x - y) ** 2 for x, y in zip(sent, received, strict=True))
    snr_db = 10 * math.log10(sum(x * x for x in sent) / noise)
    print(f"the output file has an SNR of {snr_db:.1f} dB")
    return int(snr_db < LEAST_SNR_DB)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
