"""What an operator sees of the link, and does to it while it runs."""

import copy
import dataclasses

import frame_reference as reference
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from helpers import run_to_end, single, snr_db, stream, tag, white
from link_helpers import FRAME, impair, receive, transmit
from live import Feed, running, wait_for_end, wait_until
from numpy.testing import assert_allclose

SECOND = 240_000


def statuses(iq):
    graph, receiver, store = gr.top_block(), dft.receiver(), blocks.message_debug()
    graph.connect(blocks.vector_source_c(iq), receiver, blocks.null_sink(4))
    graph.msg_connect(receiver, "status", store, "store")
    run_to_end(graph)
    messages = map(store.get_message, range(store.num_messages()))
    return list(map(pmt.to_python, messages)), receiver.reception()


def test_the_status_follows_an_outage():
    iq = transmit(single(white(60 * 1024 + 5)))
    iq[5 * FRAME : 55 * FRAME] = 0
    heard, reception = statuses(impair(np.r_[np.zeros(SECOND + 9999), iq], snr=25))
    frames = [each for each in heard if each["locked"]]
    assert [each["counter"] for each in frames] == [*range(5), *range(55, 61)]
    assert [each["frames"] for each in frames] == list(range(1, 12))
    assert_allclose([each["snr_db"] for each in frames], 25, atol=1.5)
    assert_allclose([each["carrier_hz"] for each in frames], 1500, atol=5)
    assert heard.index(frames[0]) == 4
    outage = heard[heard.index(frames[4]) + 1 : heard.index(frames[5])]
    assert len(outage) in (4, 5)
    assert all(each["snr_db"] < 0 for each in outage)
    assert outage[0]["lost_frames"] == 1
    assert all(np.diff([each["lost_frames"] for each in outage]) >= 11)
    assert frames[-1]["lost_frames"] == reception.lost_frames == 50
    assert frames[-1]["ended"]


def test_the_reception_shows_an_outage_that_does_not_end():
    iq = transmit(single(white(20 * 1024)))
    iq[5 * FRAME :] = 0
    _, reception = receive(impair(iq))
    assert not reception.locked
    assert reception.snr_db < 0
    assert reception.heard_snr_db == pytest.approx(30, abs=1)
    assert reception.lost_frames in (15, 16)


def test_the_reception_goes_on_changing_and_a_copy_does_not():
    receiver = dft.receiver()
    reception = receiver.reception()
    before = copy.copy(reception)
    stream(receiver, [transmit(single(white(3000)))], [np.float32])
    assert (before.frames, reception.frames) == (0, 3)
    assert dataclasses.asdict(reception)["samples"] == vars(reception)["samples"] == 3000


@pytest.mark.parametrize("diagnostics", [False, True])
def test_the_last_output_gives_the_symbols(diagnostics):
    sent = single(white(3000))
    dtypes = [np.float32, *[np.float32, np.complex64] * diagnostics, np.complex64]
    iq = impair(transmit(sent), burst_rate=0)
    *_, (symbols, tags) = stream(dft.receiver(diagnostics=diagnostics, symbols=True), [iq], dtypes)
    assert snr_db(reference.analog_frames(sent).ravel(), symbols) == pytest.approx(30, abs=0.5)
    assert tags == [(1280 * i, "frame", i) for i in range(3)]


def by_length(length):
    return [tag(0, "packet_len", length)]


def by_marks(length):
    return [tag(0, "tx_sob"), tag(length - 1, "tx_eob")]


@pytest.mark.parametrize("tags", [by_length, by_marks])
@pytest.mark.parametrize("tuning", [{}, {"radio_rate": 2.4e6, "offset": 3e5}], ids=str)
def test_each_packet_arrives_before_the_next_is_given(tags, tuning):
    graph, feed = gr.top_block(), Feed()
    air, sink, transmitter = (
        blocks.vector_sink_c(),
        blocks.vector_sink_f(),
        dft.transmitter(**tuning),
    )
    graph.connect(feed, transmitter, dft.receiver(**tuning), sink)
    graph.connect(transmitter, air)
    sent = np.zeros(0)
    with running(graph):
        for length in 100, 100, 1024, 1, 2500:
            packet = single(white(length))
            feed.give(packet, tags(length))
            sent = np.r_[sent, packet]
            wait_until(lambda sent=sent: len(sink.data()) == len(sent))
        feed.give([], last=True)
        wait_for_end(graph)
    assert_allclose(sink.data(), sent, atol=0.01)
    marks = sorted((each.offset, str(each.key)) for each in air.tags())
    assert [key for _, key in marks] == ["tx_sob", "tx_eob"] * 5
    starts, ends = np.reshape([offset for offset, _ in marks], (5, 2)).T
    assert [*starts, len(air.data())] == [0, *(ends + 1)]


@pytest.mark.parametrize("chunk", [7, None])
def test_samples_between_packets_and_packets_cut_short_are_sent(chunk):
    sent = single(white(4000))
    tags = [
        tag(300, "packet_len", 200),
        tag(900, "packet_len", 5000),
        tag(2000, "packet_len", 3000),
    ]
    [(iq, marks)] = stream(dft.transmitter(), [sent], [np.complex64], tags, chunk)
    assert [key for _, key, _ in marks].count("tx_eob") == 5
    assert_allclose(receive(iq)[0], sent, atol=0.01)


def test_a_stream_without_packets_has_no_marks():
    sent, tags = single(white(2000)), [tag(0, "packet_len", 200)]
    [(iq, marks)] = stream(dft.transmitter(length_tag=""), [sent], [np.complex64], tags)
    assert not marks
    assert_allclose(iq, transmit(sent))


def test_offset_and_mode_change_while_it_runs():
    graph, feed, sink = gr.top_block(), Feed(), blocks.vector_sink_f()
    transmitter, receiver = dft.transmitter(8000, 3, radio_rate=1e6), dft.receiver(radio_rate=1e6)
    graph.connect(feed, transmitter, receiver, sink)
    first, second, third = (single(white(3 * 2000, seed=seed)) for seed in range(3))
    with running(graph):
        feed.give(first, by_length(len(first)))
        wait_until(lambda: len(sink.data()) == len(first))
        transmitter.set_offset(350e3)
        receiver.set_offset(349e3)
        feed.give(second)
        wait_until(lambda: len(sink.data()) > len(first))
        transmitter.set_mode("quantized", "qpsk", 4)
        feed.give(third, last=True)
        wait_for_end(graph)
    received = np.reshape(sink.data(), (3, -1))
    assert snr_db(second[:1024], received[1, :1024]) > 50
    assert snr_db(third[1000:], received[2, 1000:]) == pytest.approx(22, abs=2)
    assert receiver.reception().carrier_offset == pytest.approx(1e3, abs=5)
    for block in transmitter, receiver:
        with pytest.raises(ValueError, match="offset"):
            block.set_offset(6e5)


def test_an_unlock_keeps_a_files_time_and_its_channels():
    sent = single(white((30_000, 3)))
    graph, gate, air = gr.top_block(), Gate(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_f(sent.ravel()), dft.transmitter(8000, 3), gate, air)
    with running(graph):
        wait_until(lambda: len(air.data()) == Gate.PASSED)
        graph.lock()
        graph.unlock()
        gate.is_open = True
        wait_for_end(graph)
    received, _ = receive(np.array(air.data(), np.complex64))
    assert len(received) == sent.size
    assert snr_db(sent.ravel()[-30_000:], received[-30_000:]) > 50


class Gate(gr.sync_block):
    """Holds the stream back until it is opened, so that the buffers before it fill."""

    PASSED = 4 * FRAME

    def __init__(self):
        super().__init__("gate", [np.complex64], [np.complex64])
        self.is_open, self._left = False, self.PASSED

    def work(self, inputs, outputs):
        count = len(inputs[0]) if self.is_open else min(len(inputs[0]), self._left)
        outputs[0][:count] = inputs[0][:count]
        self._left -= count
        return count
