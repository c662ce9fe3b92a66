// A SoapySDR driver for tests, with no hardware behind it.
//
// A transmitter appends to the file named by VIRTUAL_RADIO_AIR, and a receiver, in any process,
// follows that file from its start. The receiver has its own rate and tuning, a clock that is off
// by VIRTUAL_RADIO_PPM, noise, a DC spike and 8 bits. After VIRTUAL_RADIO_OVERFLOW seconds it
// overflows once. Like a HackRF, the transmitter wraps at full scale and drops its last buffer.
// Settings are appended to the same name with ".log" added.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <complex>
#include <filesystem>
#include <fstream>
#include <random>
#include <thread>

namespace {

using sample = std::complex<float>;
using text = const std::string&;
using arguments = const SoapySDR::Kwargs&;
using namespace std::chrono_literals;

std::string air() { return std::getenv("VIRTUAL_RADIO_AIR"); }

double setting(const char* name)
{
    const char* value = std::getenv(name);
    return value ? std::atof(value) : 0;
}

struct tuning {
    double rate = 1e6;
    double frequency = 0;
};

class sender
{
public:
    explicit sender(tuning tuned) : d_file(air() + ".new", std::ios::binary)
    {
        std::ofstream(air() + ".busy");
        d_file.write(reinterpret_cast<const char*>(&tuned), sizeof tuned).flush();
        std::filesystem::rename(air() + ".new", air());
    }

    ~sender() { std::filesystem::remove(air() + ".busy"); }

    void write(const sample* samples, size_t count)
    {
        for (size_t i = 0; i < count; ++i)
            for (float part : {samples[i].real(), samples[i].imag()})
                d_buffer.push_back(char(std::lrint(part * 128)));
        if (d_buffer.size() >= 1 << 17) {
            d_file.write(d_buffer.data(), d_buffer.size()).flush();
            d_buffer.clear();
        }
    }

private:
    std::ofstream d_file;
    std::vector<char> d_buffer;
};

class listener
{
public:
    explicit listener(tuning tuned) : d_own(tuned), d_noise(1 << 16)
    {
        std::normal_distribution<float> normal(0, 0.003);
        for (sample& value : d_noise)
            value = {normal(d_random), normal(d_random)};
        for (int phase = 0; phase < phases; ++phase) {
            for (int tap = 0; tap < taps; ++tap) {
                const double t = M_PI * (tap - taps / 2 + 1 - (phase + 0.5) / phases);
                d_sinc[phase][tap] = std::sin(t) / t * std::pow(std::cos(t / taps), 2);
            }
        }
    }

    int read(sample* out, size_t room)
    {
        int result = SOAPY_SDR_TIMEOUT;
        for (int tries = 0; tries < 50 && result == SOAPY_SDR_TIMEOUT; ++tries)
            result = try_to_read(out, room);
        return result;
    }

private:
    static constexpr int taps = 12, phases = 1024;

    int try_to_read(sample* out, size_t room)
    {
        const bool busy = std::filesystem::exists(air() + ".busy");
        size_t count = follow_air() ? resample(out, room) : 0;
        if (count == 0) {
            // While a transmitter runs, time waits for it, however slow the machine is.
            std::this_thread::sleep_for(2ms);
            if (busy || d_has_news)
                return SOAPY_SDR_TIMEOUT;
            std::fill_n(out, count = std::min<size_t>(room, d_own.rate / 1000), sample());
        } else if ((d_until_overflow -= count / d_own.rate) < 0) {
            d_until_overflow = HUGE_VAL;
            d_to_drop = d_own.rate * 0.05;
        }
        if (d_to_drop > 0)
            return (d_to_drop -= count) > 0 ? SOAPY_SDR_TIMEOUT : SOAPY_SDR_OVERFLOW;

        const auto eight_bits = [](float x) {
            return std::clamp(std::rint(x * 128), -128.f, 127.f) / 128;
        };
        for (size_t i = 0; i < count; ++i) {
            const sample value =
                0.8f * out[i] + d_noise[d_random() >> 8 & 0xffff] + sample(0.05, 0.02);
            out[i] = {eight_bits(value.real()), eight_bits(value.imag())};
        }
        return int(count);
    }

    bool follow_air()
    {
        d_has_news = false;
        if (!d_file.is_open()) {
            d_file.open(air(), std::ios::binary);
            d_file.read(reinterpret_cast<char*>(&d_sent), sizeof d_sent);
        }
        if (d_file.is_open() && d_position + taps + 1 >= d_heard.size()) {
            const size_t used = std::min(size_t(d_position), d_heard.size());
            d_heard.erase(d_heard.begin(), d_heard.begin() + used);
            d_position -= used;
            std::array<signed char, 1 << 16> bytes;
            d_file.clear();
            d_file.read(reinterpret_cast<char*>(bytes.data()), bytes.size());
            for (int i = 0; i + 1 < d_file.gcount(); i += 2)
                d_heard.emplace_back(bytes[i] / 128.f, bytes[i + 1] / 128.f);
            d_has_news = d_file.gcount() > 0;
        }
        return d_file.is_open();
    }

    size_t resample(sample* out, size_t room)
    {
        const double clock = 1 + 1e-6 * setting("VIRTUAL_RADIO_PPM"), rate = d_own.rate * clock;
        const double offset = d_sent.frequency - d_own.frequency * clock;
        const auto step = std::polar(std::abs(offset) < rate ? 1.0 : 0.0, 2 * M_PI * offset / rate);
        size_t count = 0;
        for (; count < room && d_position + taps + 1 < d_heard.size(); ++count) {
            const size_t first = d_position;
            const auto& weights = d_sinc[int((d_position - first) * phases)];
            sample sum;
            for (int tap = 0; tap < taps; ++tap)
                sum += weights[tap] * d_heard[first + tap];
            out[count] = sum * sample(d_carrier *= step);
            d_position += d_sent.rate / rate;
        }
        return count;
    }

    tuning d_own, d_sent;
    std::ifstream d_file;
    bool d_has_news = false;
    std::vector<sample> d_heard, d_noise;
    std::array<std::array<float, taps>, phases> d_sinc;
    std::minstd_rand d_random;
    std::complex<double> d_carrier = 1;
    double d_position = 0;
    double d_until_overflow =
        setting("VIRTUAL_RADIO_OVERFLOW") ? setting("VIRTUAL_RADIO_OVERFLOW") : HUGE_VAL;
    double d_to_drop = 0;
};

class radio : public SoapySDR::Device
{
public:
    explicit radio(bool like_hackrf) : d_like_hackrf(like_hackrf) {}

    std::string getDriverKey() const override { return "virtual"; }
    std::string getHardwareKey() const override { return "virtual"; }
    size_t getNumChannels(int) const override { return 1; }
    bool getFullDuplex(int, size_t) const override { return !d_like_hackrf; }

    std::vector<std::string> listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    void setAntenna(int way, size_t, text name) override { log(way) << "antenna " << name << '\n'; }

    std::vector<std::string> listGains(int way, size_t) const override
    {
        if (way == SOAPY_SDR_TX)
            return {"VGA", "AMP"};
        return {"LNA", "VGA", "AMP"};
    }
    SoapySDR::Range getGainRange(int way, size_t, text name) const override
    {
        return {0, name == "AMP" ? 14. : name == "LNA" ? 40. : way == SOAPY_SDR_TX ? 47. : 62.};
    }
    void setGain(int way, size_t, text name, double gain) override
    {
        log(way) << name << ' ' << gain << '\n';
    }

    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF"}; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, text) const override { return {{1e6, 6e9}}; }
    double getFrequency(int way, size_t, text) const override { return d_tunings[way].frequency; }
    void setFrequency(int way, size_t, text name, double frequency, arguments) override
    {
        if (name == "RF")
            log(way) << "frequency " << (d_tunings[way].frequency = std::clamp(frequency, 1e6, 6e9))
                     << '\n';
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        SoapySDR::RangeList whole_rates;
        for (double rate = 1e6; rate <= 20e6; rate += 1e6)
            whole_rates.emplace_back(rate, rate);
        return d_like_hackrf ? whole_rates : SoapySDR::RangeList{{250e3, 20e6}};
    }
    double getSampleRate(int way, size_t) const override { return d_tunings[way].rate; }
    void setSampleRate(int way, size_t, double rate) override
    {
        // Like a USRP, it can only divide its clock.
        d_tunings[way].rate = d_like_hackrf ? rate : 32e6 / std::round(32e6 / rate);
        log(way) << "rate " << d_tunings[way].rate << '\n';
    }

    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return {SOAPY_SDR_CF32};
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 8192; }
    SoapySDR::Stream* setupStream(int way, text, const std::vector<size_t>&, arguments) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(&d_tunings[way]);
    }
    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        d_listening |= !is_sending(stream);
        return 0;
    }
    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        if (is_sending(stream))
            d_sender.reset();
        else
            d_listening = false;
        return 0;
    }
    void closeStream(SoapySDR::Stream* stream) override { deactivateStream(stream, 0, 0); }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, size_t count, int&, long long,
                    long) override
    {
        if (!d_sender && count > 0)
            d_sender = std::make_unique<sender>(d_tunings[SOAPY_SDR_TX]);
        if (d_sender)
            d_sender->write(static_cast<const sample*>(buffers[0]), count);
        return int(count);
    }
    int readStream(SoapySDR::Stream*, void* const* buffers, size_t room, int& flags, long long&,
                   long) override
    {
        flags = 0;
        if (!d_listening)
            return SOAPY_SDR_TIMEOUT;
        if (!d_listener)
            d_listener = std::make_unique<listener>(d_tunings[SOAPY_SDR_RX]);
        return d_listener->read(static_cast<sample*>(buffers[0]), room);
    }

    // UHD polls the status, and waits for the time at the last pulse to advance.
    int readStreamStatus(SoapySDR::Stream*, size_t&, int&, long long&, long timeout) override
    {
        std::this_thread::sleep_for(std::chrono::microseconds(std::min(timeout, 100000L)));
        return SOAPY_SDR_TIMEOUT;
    }
    bool hasHardwareTime(text) const override { return true; }
    long long getHardwareTime(text) const override
    {
        return std::chrono::steady_clock::now().time_since_epoch() / 1ns;
    }

private:
    bool is_sending(const void* stream) const { return stream == &d_tunings[SOAPY_SDR_TX]; }

    static std::ofstream log(int way)
    {
        std::ofstream file(air() + ".log", std::ios::app);
        file.precision(12);
        file << (way == SOAPY_SDR_TX ? "tx " : "rx ");
        return file;
    }

    bool d_like_hackrf;
    bool d_listening = false;
    tuning d_tunings[2];
    std::unique_ptr<sender> d_sender;
    std::unique_ptr<listener> d_listener;
};

SoapySDR::KwargsList find(arguments asked)
{
    if (!std::getenv("VIRTUAL_RADIO_AIR") ||
        !(asked.count("driver") || std::getenv("VIRTUAL_RADIO_LISTED")))
        return {};
    return {{{"serial", asked.count("serial") ? asked.at("serial") : "0"}}};
}

template <bool LikeHackRf>
SoapySDR::Device* make(arguments asked)
{
    if (find(asked).empty())
        throw std::runtime_error("the virtual radio needs VIRTUAL_RADIO_AIR");
    return new radio(LikeHackRf);
}

const SoapySDR::Registry as_itself("virtual", find, make<false>, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry as_hackrf("hackrf", find, make<true>, SOAPY_SDR_ABI_VERSION);

} // namespace
