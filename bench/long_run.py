"""Sends one minute and then ten through the simulated radio, and compares time and memory."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from gnuradio.dftcodes.cli.loopback import SPEECH

IMPAIRMENTS = "--carrier-offset 36600 --clock-error 40 --echo -20 --dc-offset 0.3 --adc-bits 8"


def loop_back(minutes: int, folder: Path) -> tuple[float, float]:
    speech, rate = soundfile.read(SPEECH, dtype="int16")
    with soundfile.SoundFile(folder / "in.wav", "w", rate, 1) as file:
        for _ in range(int(np.ceil(minutes * 60 * rate / len(speech)))):
            file.write(speech)
    program = Path(sys.executable).with_name("dftcodes")
    words = [program, "loopback", folder / "in.wav", "--json", *IMPAIRMENTS.split()]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        result = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    print(
        f"{minutes} min: {result['snr_db']:.1f} dB, {result['frames']} frames, "
        f"{result['lost_frames']} lost; {seconds:.0f} CPU s, {megabytes:.0f} MB"
    )
    return seconds, megabytes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        short, long = (loop_back(minutes, Path(scratch)) for minutes in (1, 10))
    print(f"ten times as long: {long[0] / short[0]:.1f}x time, {long[1] / short[1]:.2f}x memory")
