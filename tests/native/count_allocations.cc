// Calls each block's work function on a damaged stream, and prints how often it allocated.
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/dftcodes/binning_block.h>
#include <gnuradio/dftcodes/channel_block.h>
#include <gnuradio/dftcodes/decoder_block.h>
#include <gnuradio/dftcodes/encoder_block.h>
#include <gnuradio/dftcodes/impulse_repair_block.h>
#include <gnuradio/dftcodes/link_block.h>
#include <gnuradio/dftcodes/modem_block.h>
#include <gnuradio/dftcodes/packet_loss_block.h>
#include <gnuradio/dftcodes/quantizer_block.h>
#include <gnuradio/dftcodes/side_decoder_block.h>
#include <gnuradio/dftcodes/tandem_block.h>

#include <cstring>
#include <iostream>

using namespace gr::dftcodes;

static thread_local long allocations = 0;

// Eigen and operator new both end here.
extern "C" void* __libc_malloc(size_t size);
extern "C" DFTCODES_API void* malloc(size_t size)
{
    ++allocations;
    return __libc_malloc(size);
}

namespace {

//! Returns the first output's bytes.
template <class T>
std::vector<char> report(const std::string& label, gr::block_sptr block,
                         const std::vector<T>& samples, bool fills_output = false)
{
    const int room = 1 << 17;
    const int inputs = block->input_signature()->min_streams();
    const int outputs = block->output_signature()->max_streams();
    const auto detail = gr::make_block_detail(inputs, outputs);
    gr_vector_const_void_star in;
    gr_vector_void_star out;
    for (int i = 0; i < inputs; ++i) {
        const size_t size = block->input_signature()->sizeof_stream_item(i);
        const auto buffer = gr::make_buffer(room, size, 1, 1, block, block);
        detail->set_input(i, gr::buffer_add_reader(buffer, 0, block));
        if (i == 0)
            std::memcpy(buffer->write_pointer(), samples.data(), samples.size() * size);
        buffer->update_write_pointer(samples.size());
        in.push_back(detail->input(i)->read_pointer());
    }
    for (int i = 0; i < outputs; ++i) {
        const size_t size = block->output_signature()->sizeof_stream_item(i);
        detail->set_output(i, gr::make_buffer(room, size, 1, 1, block, block));
        out.push_back(detail->output(i)->write_pointer());
    }
    block->set_detail(detail);
    gr_vector_int available(inputs, samples.size());

    const long before = allocations;
    const int given =
        block->general_work(fills_output ? room - 1 : samples.size(), available, in, out);
    const long made = allocations - before;
    std::cout << label << ' ' << block->nitems_read(0) << ' ' << made << '\n';
    const auto* bytes = static_cast<const char*>(out[0]);
    return {bytes, bytes + std::max(given, 0) * block->output_signature()->sizeof_stream_item(0)};
}

template <class T>
void report_all(const std::string& field)
{
    const auto shared = std::make_shared<const code>(24, 12, field);
    channel_options damage{1e-3, 10, 0.08};
    damage.erasure_rate = 0.01;
    const int words = 200;
    std::vector<T> message(words * 12), sent(words * 24), received(sent.size());
    impulsive_channel({1.0}).transmit(message.data(), message.size(), message.data(), nullptr);
    shared->encode(message.data(), words, sent.data());
    impulsive_channel(damage).transmit(sent.data(), sent.size(), received.data(), nullptr);

    report(field + "-encoder", encoder_block<T>::make(shared, 3), message);
    report(field + "-quantizer", quantizer_block<T>::make(6, 0.1), received);
    report(field + "-channel", channel_block<T>::make(damage), sent);
    report(field + "-repair", impulse_repair_block<T>::make(), received);
    for (const std::string& method : decoder_methods()) {
        decoder_options options;
        options.method = method;
        options.extra = method.find("extended") == std::string::npos ? 0 : 3;
        if (method == "exhaustive")
            options.positions = {0, 1, 2, 3, 4, 5, 6, 7};
        if (method == "pgz")
            options.erasure_method = "bert";
        report(field + "-" + method, decoder_block<T>::make(shared, options), received);
    }
}

void report_long_code()
{
    const auto shared = std::make_shared<const code>(360, 182, "complex");
    std::vector<gr_complex> samples(360 * 182);
    impulsive_channel({1.0}).transmit(samples.data(), samples.size(), samples.data(), nullptr);
    report("long-encoder", encoder_block<gr_complex>::make(shared), samples);
    report("long-decoder", decoder_block<gr_complex>::make(shared, {"linear", 1.0}), samples);
}

void report_side_coding(const std::string& scheme)
{
    const auto shared = std::make_shared<const code>(12, 7, "real", "bch", 1, true);
    const auto binned = std::make_shared<binning>(shared, binning_options{scheme, 6, 0.1});
    std::vector<float> samples(4200);
    impulsive_channel({1e-3, 1, 0.05})
        .transmit(samples.data(), samples.size(), samples.data(), nullptr);
    report(scheme + "-encoder", binning_block::make(binned, true, 100), samples);
    report(scheme + "-decoder", side_decoder_block::make(binned, {"bayes", 0.0}), samples);
}

void report_tandem()
{
    std::vector<double> taps(101);
    for (size_t i = 0; i < taps.size(); ++i)
        taps[i] = std::exp(-std::pow((i - 50.0) / 8, 2));
    const auto shared = std::make_shared<const tandem_code>(15, 10, 7, taps);
    channel_options damage{1.0};
    damage.erasure_rate = 0.3;
    std::vector<gr_complex> samples(2100);
    impulsive_channel(damage).transmit(samples.data(), samples.size(), samples.data(), nullptr);
    report("packet-loss", packet_loss_cc::make({0.1}), samples);
    report("tandem-encoder", tandem_encoder_cc::make(shared), samples);
    for (const char* method : {"joint", "pivoting"})
        report(method, tandem_decoder_cc::make(shared, {method, {}, "bayes"}), samples);
}

void report_link()
{
    std::vector<float> samples(8 * 1024);
    impulsive_channel({1.0}).transmit(samples.data(), samples.size(), samples.data(), nullptr);
    const link_tuning tuning{60e3, 500e3, 50e3};
    const auto aired = [&](const std::string& label, gr::block_sptr sender) {
        const auto sent = report(label, sender, samples, true);
        std::vector<gr_complex> iq(sent.size() / sizeof(gr_complex) + 30'000);
        std::memcpy(static_cast<void*>(iq.data()), sent.data(), sent.size());
        impulsive_channel({1e-3, 2, 0.02, 32}).transmit(iq.data(), iq.size(), iq.data(), nullptr);
        return iq;
    };
    report("receiver", receiver::make({tuning, true, true}),
           aired("transmitter", transmitter::make({{}, {}, tuning})));
    const auto own = std::make_shared<const code>(16, 8);
    report("own-receiver", receiver::make({tuning, true, true, own, "music"}),
           aired("transmitter", transmitter::make({{}, {}, tuning, 0, own})));
    report("demodulator", demodulator_cf::make({tuning}),
           aired("modulator", modulator_fc::make({tuning})));
}

} // namespace

int main()
{
    report_link();
    report_tandem();
    report_long_code();
    report_side_coding("syndrome");
    report_side_coding("parity");
    report_all<float>("real");
    report_all<gr_complex>("complex");
    std::cout << "everything 1 " << allocations << '\n';
}
