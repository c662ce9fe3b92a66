// A program outside the module, which sends a tone through the link in a flowgraph.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dftcodes/link_block.h>
#include <gnuradio/top_block.h>

#include <cmath>
#include <iostream>

int main()
{
    std::vector<float> tone(3000);
    for (size_t i = 0; i < tone.size(); ++i)
        tone[i] = std::sin(0.1 * i);

    gr::dftcodes::transmitter_options sending;
    sending.tuning.radio_rate = 1e6;
    sending.tuning.offset = 200e3;
    const auto transmitter = gr::dftcodes::transmitter::make(sending);
    const auto receiver = gr::dftcodes::receiver::make({sending.tuning});
    const auto sink = gr::blocks::vector_sink_f::make();

    const auto graph = gr::make_top_block("link");
    graph->connect(gr::blocks::vector_source_f::make(tone), 0, transmitter, 0);
    graph->connect(transmitter, 0, receiver, 0);
    graph->connect(receiver, 0, sink, 0);
    graph->run();

    std::cout << receiver->reception().frames << '\n';
    for (float sample : sink->data())
        std::cout << sample << '\n';
}
