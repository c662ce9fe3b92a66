"""Every block survives what a flowgraph's owner may do to it."""

import gc

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import dftcodes as dft
from helpers import run_to_end, single, stream, tag, white
from life_recipes import RECIPES, side_coder
from live import Feed, running, sink_for, wait_for_end, wait_until
from numpy.testing import assert_allclose, assert_array_equal

# The first part of a stream ends inside a word, and its tags reach far into what follows.
FIRST, SECOND = 7001, 8000
REACHING = [tag(6000, "packet_len", 1503), tag(6100, "erasure", 1000)]


@pytest.fixture(params=RECIPES)
def recipe(request):
    return RECIPES[request.param]


def parts(recipe):
    return single(white(FIRST, recipe.field, 1)), single(white(SECOND, recipe.field, 2))


def source_of(samples, tags=()):
    make = blocks.vector_source_c if np.iscomplexobj(samples) else blocks.vector_source_f
    return make(samples, False, 1, tags)


def built(recipe, source, samples):
    graph, sink = gr.top_block(), sink_for(samples)
    made = recipe.wire(graph, source)
    graph.connect(made[-1], sink)
    return graph, made, sink


def record(made, sink):
    """The output, its tags, and what the blocks say of themselves."""
    reports = ("statistics", "overloads", "bits_sent", "problem", "reception", "impulses")
    return {
        "samples": np.array(sink.data()),
        "tags": sorted((t.offset, str(t.key), str(t.value)) for t in sink.tags()),
        "reports": [repr(getattr(b, name)()) for b in made for name in reports if hasattr(b, name)],
    }


def assert_same_run(recipe, got, expected):
    if recipe is RECIPES["wyner_ziv-adaptive"]:
        # A word is refined with what has been learnt when its answer comes, which varies.
        recipe.check(expected["samples"], got["samples"])
    else:
        np.testing.assert_equal(got, expected)


def give_first_part(feed, sink, samples):
    feed.give(samples, REACHING)
    wait_until(lambda: len(sink.data()) > FIRST // 2)


def unlock(graph, *sinks):
    """The sinks then hold only what comes later, as long as nothing is fed meanwhile."""
    graph.lock()
    graph.unlock()
    for sink in sinks:
        sink.reset()


def test_every_block_has_a_recipe():
    classes = {each for each in vars(dft).values() if isinstance(each, type)}
    public = {c for c in classes if hasattr(c, "to_basic_block") or issubclass(c, gr.hier_block2)}
    covered = {
        type(block)
        for recipe in RECIPES.values()
        for block in recipe.wire(gr.top_block(), source_of(parts(recipe)[0]))
    }
    assert {dft.decoder_ff, dft.side_encoder_ff, dft.receiver} <= public
    assert not public - covered


@pytest.mark.parametrize("rewire", [False, True], ids=["as it is", "rewired"])
def test_an_unlock_in_mid_stream(recipe, rewire):
    first, second = parts(recipe)
    feed, entry = Feed(first.dtype), blocks.copy(first.itemsize)
    graph, made, sink = built(recipe, entry, first)
    graph.connect(feed, entry)
    with running(graph):
        give_first_part(feed, sink, first)
        graph.lock()
        if rewire:
            graph.disconnect(feed, entry)
            graph.disconnect(made[-1], sink)
            sink = sink_for(first)
            graph.connect(feed, blocks.copy(first.itemsize), entry)
            graph.connect(made[-1], sink)
        graph.unlock()
        sink.reset()
        feed.give(second, last=True)
        wait_for_end(graph)
    recipe.check(second, np.array(sink.data(), second.dtype))


def test_a_stop_in_mid_stream_and_a_start(recipe):
    first, second = parts(recipe)
    feed = Feed(first.dtype)
    graph, made, sink = built(recipe, feed, first)
    with running(graph):
        give_first_part(feed, sink, first)
    sink.reset()
    with running(graph):
        feed.give(second, last=True)
        wait_for_end(graph)
    new_graph, *new = built(recipe, source_of(second), second)
    run_to_end(new_graph)
    recipe.check(second, np.array(sink.data(), second.dtype))
    assert_same_run(recipe, record(made, sink), record(*new))


def test_a_rewind_and_a_second_run(recipe):
    samples = parts(recipe)[1]
    source = source_of(samples, [tag(6080, "erasure", 4), tag(160, "mark")])
    graph, made, sink = built(recipe, source, samples)
    run_to_end(graph)
    expected = record(made, sink)
    source.rewind()
    sink.reset()
    run_to_end(graph)
    recipe.check(samples, np.array(sink.data(), samples.dtype))
    assert_same_run(recipe, record(made, sink), expected)


def test_being_held_by_the_flowgraph_alone(recipe):
    samples = parts(recipe)[1]
    graph, made, sink = built(recipe, source_of(samples), samples)
    del made
    gc.collect()
    run_to_end(graph)
    recipe.check(samples, np.array(sink.data(), samples.dtype))


def test_values_from_setters_stay_in_a_new_run():
    x, channel = single(white(3000)), dft.impulsive_channel_ff(seed=3)
    stream(channel, [x], [np.float32])
    channel.set_impulse_variance(2)
    channel.set_impulse_rate(0.1)
    [(out, _)] = stream(channel, [x], [np.float32])
    assert_array_equal(out, dft.ImpulsiveChannel(0, 2, 0.1, seed=3)(x))

    decoder = dft.decoder_ff(dft.Code(10, 5))
    decoder.set_noise_variance(0.25)
    stream(decoder, [x], [np.float32])
    assert decoder.statistics().noise_variance == 0.25


def test_an_erasure_tag_does_not_outlive_an_unlock():
    code, message = dft.Code(10, 5), white((100, 5))
    words = single(code.encode(message)).ravel()
    graph, feed, sink = gr.top_block(), Feed(), blocks.vector_sink_f()
    graph.connect(feed, dft.decoder_ff(code), sink)
    with running(graph):
        feed.give(words[:503], [tag(490, "erasure", 300)])
        wait_until(lambda: len(sink.data()) == 250)
        unlock(graph, sink)
        feed.give(words[503:], last=True)
        wait_for_end(graph)
    assert_allclose(sink.data(), message[51:].ravel(), atol=1e-4)


def after_unlocks(block, inputs, cuts):
    """Each input comes as from a file. At each of its `cuts` an unlock drops what waits."""
    graph, sink, feeds = gr.top_block(), blocks.vector_sink_f(), [Feed(x.dtype) for x in inputs]
    for port, feed in enumerate(feeds):
        graph.connect(feed, blocks.copy(inputs[port].itemsize), (block, port))
    graph.connect(block, sink)
    *pieces, rest = zip(*map(np.split, inputs, cuts), strict=True)
    with running(graph):
        for piece in pieces:
            for feed, samples in zip(feeds, piece, strict=True):
                feed.give(samples)
            unlock(graph, sink)
        for feed, samples in zip(feeds, rest, strict=True):
            feed.give(samples, last=True)
        wait_for_end(graph)
    return np.array(sink.data())


def test_words_and_a_mask_from_files_stay_in_step_through_unlocks():
    code, message = dft.Code(64, 32, parity="spread"), white((60, 32))
    mask = (white(60 * 64, seed=1) > 1.3).astype(np.uint8)
    words = single(code.encode(message).ravel() + 5 * mask)
    decoder = dft.decoder_ff(code, "linear", 1e-9)
    out = after_unlocks(decoder, [words, mask], [[700, 703, 1500], [300, 900, 1930]])
    assert_allclose(out, message[31:].ravel(), atol=1e-3)


def test_tandem_columns_from_a_file_stay_in_step_through_an_unlock():
    code, x = dft.TandemCode(), white(3000)
    columns = single(code.encode(x)).ravel()
    out = after_unlocks(dft.tandem_decoder_cf(code, 0), [columns], [[1234]])
    lag = np.argmax(np.correlate(out, x[-1000:]))
    assert_allclose(out[lag : lag + 1000], x[-1000:], atol=0.01)


def side_decoded_after_unlock(side, x, tags=()):
    """The words, their flags and the problem, with a source for each input."""
    graph, sides, sources = gr.top_block(), Feed(), Feed()
    decoder, before = dft.side_decoder_ff(side_coder()), single(white(2000))
    words, flags = blocks.vector_sink_f(), blocks.vector_sink_b()
    graph.connect(sides, decoder)
    graph.connect(sources, dft.side_encoder_ff(side_coder()), (decoder, 1))
    for port, sink in enumerate([words, blocks.null_sink(4), blocks.null_sink(4), flags]):
        graph.connect((decoder, port), sink)
    with running(graph):
        sides.give(before, [tag(0, "source_index", 0)])
        sources.give(before)
        wait_until(lambda: len(flags.data()) == 200)
        unlock(graph, words, flags)
        sides.give(side, tags, last=True)
        sources.give(x, last=True)
        wait_for_end(graph)
    return np.reshape(words.data(), (-1, 10)), np.array(flags.data(), bool), decoder.problem()


def test_index_tags_count_from_the_first_one_after_an_unlock():
    x = single(white(3000, seed=1))
    tags = [tag(20, "source_index", 5023), tag(1000, "source_index", 6033)]
    words, flags, _ = side_decoded_after_unlock(np.delete(x, np.s_[1000:1030]), x, tags)
    assert np.flatnonzero(~flags).tolist() == [100, 101, 102]
    assert_allclose(words[flags], x.reshape(-1, 10)[flags], atol=0.05)


def test_inputs_that_an_unlock_put_out_of_step_are_flagged():
    x = single(white(3003, seed=1))
    _, flags, problem = side_decoded_after_unlock(x[3:], x[:-3])
    assert len(flags) == 300
    assert not flags.any()
    assert "does not match" in problem
