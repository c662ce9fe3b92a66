import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from helpers import run_to_end, single, snr_db, stream, white


def losses(shape, *arguments, **options):
    return np.isnan(dft.PacketLoss(*arguments, **options)(np.ones(shape)))


@pytest.mark.parametrize(("mean_burst", "expected"), [(None, 1 / 0.8), (1, 1), (6, 6)])
def test_the_rate_and_the_bursts_are_as_asked(mean_burst, expected):
    lost = losses(400_000, 0.2, mean_burst=mean_burst)
    assert lost.mean() == pytest.approx(0.2, rel=0.03)
    assert lost.sum() / np.sum(lost[1:] & ~lost[:-1]) == pytest.approx(expected, rel=0.03)


def test_packets_are_lost_whole():
    down = losses((1000, 15), 0.3, 15)
    assert set(down.sum(axis=1)) == {0, 15}
    along = losses((1000, 4, 15), 0.3, 4, rows=15)
    assert set(along.sum(axis=1).ravel()) == {0, 4}
    assert 0 < along[:, 0].sum(axis=1).mean() < 15 and along[:, 0].sum(axis=1).max() < 15


@pytest.mark.parametrize("chunk", [None, 7])
def test_the_block_loses_the_same_samples(field, chunk):
    samples = single(white(3000, field))
    make = dft.packet_loss_ff if field == "real" else dft.packet_loss_cc
    options = {"mean_burst": 3, "rows": 5, "seed": 4}
    (out, _), (mask, _) = stream(
        make(0.1, 2, **options), [samples], [samples.dtype, np.uint8], chunk=chunk
    )
    np.testing.assert_array_equal(out, dft.PacketLoss(0.1, 2, **options)(samples))
    np.testing.assert_array_equal(mask, np.isnan(out))


def test_gnu_radios_interleaver_spreads_a_lost_packet_over_the_words():
    code, sent = dft.Code(15, 7), single(white(7 * 29 * 40))
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(
        blocks.vector_source_f(sent),
        dft.encoder_ff(code),
        blocks.matrix_interleaver(4, 29, 15),
        dft.packet_loss_ff(0.02, 29),
        blocks.matrix_interleaver(4, 29, 15, True),
        dft.decoder_ff(code, "linear"),
        sink,
    )
    run_to_end(graph)
    assert losses(15 * 29 * 40, 0.02, 29).any()
    assert snr_db(sent, np.array(sink.data())) > 80


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"loss_rate": 2}, "loss_rate"),
        ({"loss_rate": 0.1, "packet_length": 0}, "packet_length"),
        ({"loss_rate": 0.9, "mean_burst": 2}, "must be 9"),
    ],
)
def test_bad_parameters_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        dft.PacketLoss(**options)
