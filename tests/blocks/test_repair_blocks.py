"""The impulse repair blocks in a flowgraph. test_life.py restarts them too."""

import numpy as np
import pytest
from clicks import clicked
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from helpers import run_to_end, single, snr_db, stream, tag, white
from life_recipes import typed
from live import Feed, running, wait_for_end, wait_until
from numpy.testing import assert_allclose, assert_array_equal

DELAY = dft.impulse_repair_ff().delay()


@pytest.mark.parametrize(("chunk", "room"), [(None, None), (7, None), (None, 13)])
def test_the_block_gives_what_the_function_gives_with_tags_in_place(field, chunk, room):
    x, block = single(clicked(20_011, field)[1]), typed("impulse_repair", field)(1.5)
    x[[0, 9000, -1]] = np.nan
    if room:
        block.set_max_noutput_items(room)
    places = [0, 1, DELAY, 12_345, len(x) - 1]
    tags = [tag(place, "packet_len", place + 1) for place in places]
    (out, out_tags), (removed, removed_tags) = stream(block, [x], [x.dtype] * 2, tags, chunk)
    assert_array_equal(out, dft.repair_impulses(x, 1.5))
    assert_allclose(out + removed, np.nan_to_num(x), atol=1e-5)
    assert out_tags == removed_tags == [(place, "packet_len", place + 1) for place in places]
    assert block.lost_samples() == 3 and 20 <= block.impulses() <= 40  # of 29


@pytest.mark.parametrize("count", [0, 1, DELAY - 1, DELAY, DELAY + 1, 4 * DELAY])
def test_a_short_stream_comes_out_whole(count):
    x = single(white(count))
    [(out, _)] = stream(dft.impulse_repair_ff(0), [x], [x.dtype])
    assert_allclose(out, x, atol=1e-6)


def test_the_port_tells_the_count_as_it_grows():
    graph, block, store = gr.top_block(), dft.impulse_repair_ff(), blocks.message_debug()
    graph.connect(blocks.vector_source_f(clicked(50_000)[1]), block, blocks.null_sink(4))
    graph.msg_connect(block, "impulses", store, "store")
    run_to_end(graph)
    told = [gr.pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
    keys, counts = zip(*told, strict=True)
    assert set(keys) == {"impulses"} and len(counts) > 1 and min(np.diff(counts)) > 0
    assert counts[-1] == block.impulses()


def test_the_sensitivity_changes_while_it_runs():
    clean, x = map(single, clicked(40_000))
    graph, feed, sink = gr.top_block(), Feed(), blocks.vector_sink_f()
    block = dft.impulse_repair_ff(0)
    graph.connect(feed, block, sink)
    with running(graph):
        feed.give(x[:20_000])
        wait_until(lambda: len(sink.data()) >= 20_000 - DELAY)
        block.set_sensitivity(1)
        feed.give(x[20_000:], last=True)
        wait_for_end(graph)
    out, late = np.array(sink.data()), np.s_[24_000:]
    assert_allclose(out[: 20_000 - DELAY], x[: 20_000 - DELAY], atol=1e-6)
    assert snr_db(clean[late], out[late]) > snr_db(clean[late], x[late]) + 10


@pytest.mark.parametrize("bad", [-0.1, 4.1, np.nan])
def test_a_bad_sensitivity_is_refused(bad):
    block = dft.impulse_repair_cc(2)
    for take in (dft.impulse_repair_cc, block.set_sensitivity):
        with pytest.raises(ValueError, match="sensitivity"):
            take(bad)
    assert block.sensitivity() == 2


@pytest.mark.parametrize("ended", [False, True], ids=["in mid-stream", "after the end"])
@pytest.mark.parametrize("count", [5, 9000])
def test_samples_tags_and_counts_through_an_unlock(ended, count):
    first, second = np.split(single(clicked(10_001 + count)[1]), [10_001])
    graph, old, new, block = gr.top_block(), Feed(), Feed(), dft.impulse_repair_ff()
    out, removed = blocks.vector_sink_f(), blocks.vector_sink_f()
    graph.connect(old, block, out)
    graph.connect((block, 1), removed)
    with running(graph):
        old.give(first, [tag(10_000, "held")], last=ended)
        wait_until(lambda: len(out.data()) >= len(first) - DELAY * (not ended))
        graph.lock()
        graph.disconnect(old, block)
        graph.connect(new, block)
        graph.unlock()
        graph.lock()
        graph.unlock()
        out.reset()
        removed.reset()
        before = block.impulses()
        new.give(second, [tag(3, "mark")], last=True)
        wait_for_end(graph)
    assert_allclose(np.add(out.data(), removed.data()), second, atol=1e-5)
    assert [(t.offset, str(t.key)) for t in out.tags()] == [(3, "mark")]
    assert block.impulses() >= before + count // 1000 and before >= 8
