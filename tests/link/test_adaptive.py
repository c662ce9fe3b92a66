"""How the adaptive and hybrid modes behave. test_adaptive_quality.py has how good they are."""

import itertools

import frame_reference as reference
import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from gnuradio.dftcodes.files.stream_format import StreamFormat
from gnuradio.dftcodes.link.settings import LinkSettings
from helpers import single, snr_db, stream, tag, white
from link_helpers import FRAME, chord, impair, receive, speech, transmit
from live import Feed, running, wait_for_end, wait_until
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

MODES = ["adaptive", "hybrid"]
TAIL = 4 * 64


def swell(length, channels):
    """Slow enough to fit the narrowest link here, and different in each channel."""
    time = np.arange(length)[:, None]
    rise = np.sin(np.pi * (time + 0.5) / max(length, 1)) ** 2
    return single(rise * (1 + np.cos(0.01 * time + np.arange(channels)))).ravel()


def heard(iq, **options):
    """The samples, and which of them are tagged as unreliable."""
    [(samples, tags)] = stream(dft.receiver(**options), [single(iq)], [np.float32])
    flagged = np.zeros(len(samples), bool)
    for offset, key, count in tags:
        if key == "unreliable":
            flagged[offset : offset + count] = True
    return samples, flagged


@pytest.mark.parametrize(
    ("rate", "channels", "symbol_rate", "lengths"),
    [
        (48000, 1, 60e3, [0, 1, 1023, 1024, 1025, 2048]),
        (44100, 2, 60e3, [0, 1, 935, 936, 937, 1872, 5000]),
        (15900, 3, 60e3, [1, 338, 339, 2000]),
        (8000, 6, 60e3, [170, 171, 1000]),
        (16000, 1, 9600, [2111, 2112, 9000]),
        (1, 1, 2000, [0, 1, 2, 3, 8]),
        (1, 3, 60e3, [0, 1]),
        (100, 1, 60e3, [2, 3, 20]),
        (40, 1023, 60e3, [0, 1, 5]),
        (1, 1, 1, [1, 3000]),
        (2_000_000, 2, 1e7, [3000]),
        (48000, 1, 1025, [70_000]),
        (22050, 1, 100e3 / 3, [4000]),
    ],
)
def test_any_stream_comes_back_exactly_and_in_its_own_time(rate, channels, symbol_rate, lengths):
    for length, mode in zip(lengths, itertools.cycle(MODES)):
        sent = swell(length, channels)
        iq = transmit(sent, rate, channels, mode=mode, symbol_rate=symbol_rate)
        received, reception = receive(iq, symbol_rate=symbol_rate)
        assert (len(received), reception.ended, reception.doubtful_frames) == (len(sent), True, 0)
        assert np.linalg.norm(received - sent) <= 0.1 * np.linalg.norm(sent)
        frames = LinkSettings(symbol_rate, mode).frames_for(StreamFormat(rate, channels), len(sent))
        assert len(iq) == frames * FRAME + TAIL
        # The overlap, the last frame's rest, and a slow source's wait for a pair of samples.
        samples_a_frame = rate * 1280 / symbol_rate
        assert 0 <= frames - length / samples_a_frame <= 2.1 + 2 / samples_a_frame


@pytest.mark.parametrize(("rate", "channels"), [(44100, 2), (15900, 3)])
def test_a_last_set_of_channels_is_completed(rate, channels):
    sent = swell(1000, channels)[: 1 - channels]
    received, _ = receive(transmit(sent, rate, channels, mode="adaptive"))
    assert_allclose(received, np.r_[sent, np.zeros(channels - 1)], atol=0.02)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("level", [0, 1e-44, 1e-30, 1e30, np.finfo(np.float32).max])
def test_any_level_comes_back_at_the_usual_power(mode, level):
    sent = single(float(level) * np.sign(np.sin(0.01 * np.arange(6000) + 1))).repeat(2)
    iq = transmit(sent, 48000, 2, mode=mode)
    error = receive(iq)[0].astype(float) - sent
    assert np.sqrt(np.mean(error**2)) <= max(0.1 * float(level), 2e-44)
    assert np.std(iq) < 0.27


@pytest.mark.parametrize("mode", MODES)
def test_nan_and_infinity_count_as_zero(mode):
    sent = chord(3000)
    sent[[5, 1024, 2999]] = np.nan, np.inf, -np.inf
    cleaned = np.nan_to_num(sent, posinf=0, neginf=0)
    assert_array_equal(transmit(sent, mode=mode), transmit(cleaned, mode=mode))


def test_the_output_does_not_depend_on_how_the_stream_is_cut():
    sent = chord(3000, 2)
    [(iq, _)] = stream(dft.transmitter(44100, 2, mode="hybrid"), [sent], [np.complex64], chunk=97)
    assert_array_equal(iq, transmit(sent, 44100, 2, mode="hybrid"))
    [(received, _)] = stream(dft.receiver(), [iq], [np.float32], chunk=97)
    assert_array_equal(received, receive(iq)[0])


@pytest.mark.parametrize("lost", [0, 1, 4])
@pytest.mark.parametrize(
    ("rate", "channels", "symbol_rate"), [(48000, 1, 60e3), (44100, 2, 60e3), (16000, 1, 9600)]
)
def test_a_lost_frame_costs_itself_and_its_overlap(rate, channels, symbol_rate, lost):
    size = rate * 1280 / symbol_rate
    sent = chord(round(8 * size), channels)
    iq = transmit(sent, rate, channels, mode="adaptive", symbol_rate=symbol_rate)
    whole, _ = receive(iq, symbol_rate=symbol_rate)
    iq[lost * FRAME + 32 :][:FRAME] = 0
    received, flagged = heard(iq, symbol_rate=symbol_rate)
    assert len(received) == len(sent)
    assert_allclose(received[~flagged], whole[~flagged], atol=0.01)
    first, last = np.flatnonzero(flagged)[[0, -1]] / channels / size
    assert lost - 1.05 <= first <= lost and lost + 0.9 < last < lost + 2.05
    assert last - first < 2.05


def test_a_slow_sources_frames_do_not_overlap():
    sent = single(1 + np.arange(12))
    iq = transmit(sent, 90, mode="adaptive")
    iq[2 * FRAME + 32 :][:FRAME] = 0
    received, flagged = heard(iq)
    assert np.flatnonzero(flagged).tolist() == [2, 3]
    assert_allclose(received, sent * ~flagged, atol=0.05)


@pytest.mark.parametrize(("rate", "channels"), [(44100, 2), (15900, 3), (6800, 7), (48000, 6)])
@pytest.mark.parametrize("missed", [0.5, 1.3, 2.9])
def test_a_receiver_joins_at_any_time_with_the_channels_in_order(rate, channels, missed):
    sent = swell(rate // 6, channels)
    iq = transmit(sent, rate, channels, mode="adaptive")
    received, flagged = heard(iq[int(missed * FRAME) :])
    assert len(received) % channels == 0
    assert np.sum(~flagged) > len(sent) / 2
    assert snr_db(sent[-len(received) :][~flagged], received[~flagged]) > 35


def loudness(samples):
    return np.sqrt(np.mean(samples.reshape(-1, 1024).astype(float) ** 2, axis=1))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "impairments",
    [{"snr": 0}, {"snr": 8, "burst_rate": 0.25}, {"burst_rate": 0.2, "burst_length": 3000}],
    ids=str,
)
def test_a_damaged_frame_is_never_loud(mode, impairments):
    sent = chord(60 * 1024) * np.tile([1, 1e-3, 1e-3, 0.03], 3).repeat(5 * 1024)
    received, reception = receive(impair(transmit(single(sent), mode=mode), seed=1, **impairments))
    assert reception.doubtful_frames > 0
    length = min(len(sent), len(received)) // 1024 * 1024
    assert length >= len(sent) - 3 * 1024
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(loudness(sent), 1), 3).max(axis=1)
    assert np.all(loudness(received[:length]) < 1.5 * nearby[: length // 1024])


def test_a_quiet_frame_without_a_header_does_not_take_its_neighbours_gain():
    sent = single(chord(8 * 1024) * np.repeat([1, 1e-3], 4 * 1024))
    iq = transmit(sent, mode="adaptive")
    spoiled = np.zeros((6, 1280), complex)
    spoiled[5, reference.HEADER] = 5 * white(160, "complex")
    noise = reference.modulate(spoiled)
    iq[: len(noise)] += noise
    received, reception = receive(iq)
    assert (reception.lost_frames, reception.doubtful_frames) == (0, 2)
    assert abs(received[5 * 1024 :]).max() < 1.5 * abs(sent[5 * 1024 :]).max()


@pytest.mark.parametrize(("rate", "channels"), [(48000, 1), (44100, 2)])
def test_headers_too_weak_to_read_alone_keep_the_stream_whole(rate, channels):
    sent = chord(60_000, channels)
    iq = transmit(sent, rate, channels, mode="adaptive")
    received, reception = receive(impair(iq, snr=1, burst_rate=0))
    assert len(received) == len(sent)
    assert reception.lost_frames <= 3
    assert snr_db(sent, received) > 7


@pytest.mark.parametrize(("rate", "channels"), [(48000, 1), (44100, 2), (15900, 3), (90, 3)])
def test_no_change_of_mode_loses_a_sample(rate, channels):
    # Each mode follows each other one.
    modes = [["adaptive", "hybrid", "analog", "quantized"][int(i)] for i in "0102031213230"]
    parts = np.split(swell(len(modes) * rate // 10, channels), len(modes))
    graph, feed, sink = gr.top_block(), Feed(), blocks.vector_sink_f()
    transmitter, receiver = dft.transmitter(rate, channels), dft.receiver()
    graph.connect(feed, transmitter, receiver, sink)
    with running(graph):
        for mode, part, total in zip(modes, parts, np.cumsum(list(map(len, parts))), strict=True):
            transmitter.set_mode(mode)
            feed.give(part)
            wait_until(lambda total=total: transmitter.nitems_read(0) == total)
        feed.give([], last=True)
        wait_for_end(graph)
    assert snr_db(np.concatenate(parts), np.array(sink.data())) > 35
    assert receiver.reception().lost_frames == 0


@pytest.mark.parametrize(("rate", "channels"), [(48000, 1), (44100, 2), (90, 1)])
def test_each_packet_is_a_burst_that_arrives_before_the_next_is_given(rate, channels):
    graph, feed = gr.top_block(), Feed()
    air, sink = blocks.vector_sink_c(), blocks.vector_sink_f()
    transmitter = dft.transmitter(rate, channels, mode="adaptive")
    graph.connect(feed, transmitter, dft.receiver(), sink)
    graph.connect(transmitter, air)
    packets = [swell(length, channels) for length in (2, 2, 1, 10, rate // 20)]
    with running(graph):
        for packet, total in zip(packets, np.cumsum(list(map(len, packets))), strict=True):
            feed.give(packet, [tag(0, "packet_len", len(packet))])
            wait_until(lambda total=total: len(sink.data()) == total)
        feed.give([], last=True)
        wait_for_end(graph)
    assert_allclose(sink.data(), np.concatenate(packets), atol=0.1)
    marks = sorted((each.offset, str(each.key)) for each in air.tags())
    assert [key for _, key in marks] == ["tx_sob", "tx_eob"] * len(packets)


def test_the_delay_is_at_most_80_ms():
    graph, feed, air = gr.top_block(), Feed(), blocks.vector_sink_c()
    graph.connect(feed, dft.transmitter(mode="adaptive"), air)
    with running(graph):
        feed.give(chord(4 * 1024))
        wait_until(lambda: len(air.data()) >= 4 * FRAME - TAIL)
    # A frame goes on the air once its samples are in, so the air runs one frame behind them.
    graph, feed, sink = gr.top_block(), Feed(np.complex64), blocks.vector_sink_f()
    graph.connect(feed, dft.receiver(), sink)
    with running(graph):
        # The first sample of a frame waits longest. This is the air's time 80 ms after sample 2048.
        on_air = (2048 - 1024) / 48000 + 0.080 - TAIL / 240e3
        feed.give(transmit(chord(8 * 1024), mode="adaptive")[: int(on_air * 240e3)])
        wait_until(lambda: len(sink.data()) > 2048, 10)


def on_the_air(iq):
    """The mean power, the level of the highest 0.01%, and the power outside the band, in dB."""
    frequencies, density = signal.welch(iq, 240e3, nperseg=1024, return_onesided=False)
    outside = density[abs(frequencies) > 0.7 * 60e3].sum() / density.sum()
    return 10 * np.log10([np.mean(abs(iq) ** 2), np.quantile(abs(iq) ** 2, 0.9999), outside])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("source", ["speech", "noise", "tone", "clicks", "constant"])
def test_power_peaks_and_bandwidth_are_the_analog_modes(mode, source):
    time = np.arange(30_000)
    others = {"tone": np.sin(0.1 * time), "clicks": time % 700 == 0, "constant": 1 + 0 * time}
    sent = single({"speech": speech()[:30_000], "noise": white(30_000), **others}[source])
    analog = on_the_air(transmit(single(white(30_000))))
    power, peak, outside = on_the_air(transmit(sent, mode=mode)) - analog
    # Digits that turn out to be zero leave some of the power unused.
    assert (-2.5 if mode == "hybrid" else -0.3) < power < 0.3
    assert peak < 0.7
    assert outside < 1


@pytest.mark.parametrize("design_snr", [-1, 51, np.nan, np.inf])
def test_a_bad_design_snr_is_named(design_snr):
    with pytest.raises(ValueError, match="design SNR must be 0 to 50"):
        dft.transmitter(mode="hybrid", design_snr=design_snr)
    with pytest.raises(ValueError, match="design SNR must be 0 to 50"):
        dft.transmitter().set_mode("hybrid", design_snr=design_snr)


@pytest.mark.parametrize("design_snr", [0, 50])
def test_the_ends_of_the_design_snr_work(design_snr):
    sent = chord(4000)
    assert snr_db(sent, receive(transmit(sent, mode="hybrid", design_snr=design_snr))[0]) > 40


@pytest.mark.parametrize(("rate", "channels"), [(48000, 1), (48000, 1023), (2**28 - 1, 1)])
def test_too_narrow_a_link_is_refused_with_a_rate_that_works(rate, channels):
    with pytest.raises(ValueError, match=r"symbol rate of at least \d+") as refusal:
        dft.transmitter(rate, channels, mode="adaptive", symbol_rate=1000)
    with pytest.raises(ValueError, match="symbol rate of at least"):
        dft.transmitter(rate, channels, symbol_rate=1000).set_mode("hybrid")
    advised = int(str(refusal.value).split("at least ")[1].split()[0])
    dft.transmitter(rate, channels, mode="adaptive", symbol_rate=advised)
