import numpy as np
from gnuradio.dftcodes._native import LinkMode, NativeFormat, modem
from helpers import single, white
from hypothesis import given
from hypothesis import strategies as st

ANALOG, MONO = modem.FrameMode(LinkMode("analog", "", 0)), NativeFormat(48000, 1, "FLOAT")


def placed(*frames):
    """Each is a counter, a time in frames, and the seed of its content."""
    timeline, results = modem.Timeline(), []
    for counter, time, seed in frames:
        header = modem.Header(MONO, ANALOG, counter, 2048, 1024)
        found = timeline.place(
            modem.Frame(header, 1280 * time, single(white(1280, "complex", seed)))
        )
        results.append(found and (found.starts_stream, found.lost_frames))
    return results


@given(st.lists(st.integers(-70, 600) | st.integers(0, 2**24), max_size=60))
def test_no_counters_can_ask_for_much_more_output_than_input(steps):
    counters = np.cumsum(steps, dtype=int) % 2**24
    results = placed(*((int(counter), i, 0) for i, counter in enumerate(counters)))
    assert sum(each[1] for each in results if each) <= 500 + 2 * len(steps)


def test_the_counter_wraps_around():
    assert placed((2**24 - 1, 0, 0), (0, 1, 1), (2, 2, 2))[1:] == [(False, 0), (False, 1)]


def test_only_the_same_frame_too_soon_for_a_new_transmission_is_a_repeat():
    before = [(counter, counter, counter) for counter in range(6)]
    assert placed(*before, (4, 6, 4), (5, 7, 5), (6, 8, 6))[6:] == [None, None, (False, 0)]
    assert placed(*before, (4, 6, 99))[-1] == (True, 0)
    assert placed(*before, (4, 11, 4))[-1] == (True, 4)
