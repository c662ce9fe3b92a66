// Takes the place of libhackrf, so that tests can run the real SoapyHackRF driver with no USB.
//
// It has two radios, which stream by the clock. What they send is appended to the file named by
// STAND_IN_AIR, as cs8, and they receive that file and then silence. After STAND_IN_:
//   SPEED        how many times too fast they stream
//   UNPLUG       the seconds of samples after which they fall silent
//   TUNE_FAILS   no frequency is taken
#include <libhackrf/hackrf.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <functional>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr int transfer_bytes = 1 << 18, transfers_in_flight = 4;
constexpr uint64_t highest_frequency = 7'250'000'000;
using bytes = std::vector<uint8_t>;

double knob(const std::string& name, double usual)
{
    const char* text = std::getenv(("STAND_IN_" + name).c_str());
    return text ? std::stod(text) : usual;
}

} // namespace

struct hackrf_device {
    double rate = 10e6;
    std::atomic<bool> is_streaming = false;
    std::thread usb;

    ~hackrf_device() { stop(); }

    void exchange(bytes& data, hackrf_sample_block_cb_fn callback, void* context)
    {
        hackrf_transfer transfer{this,           data.data(), transfer_bytes,
                                 transfer_bytes, context,     context};
        callback(&transfer);
    }

    //! Calls `complete` each time that a transfer's samples have had their time.
    int start(std::function<void()> complete)
    {
        is_streaming = true;
        usb = std::thread([this, complete] {
            const auto began = std::chrono::steady_clock::now();
            const double step = transfer_bytes / 2 / rate, speed = knob("SPEED", 1);
            for (double time = step; time < knob("UNPLUG", HUGE_VAL); time += step) {
                std::this_thread::sleep_until(began + std::chrono::duration<double>(time / speed));
                if (!is_streaming)
                    break;
                complete();
            }
            is_streaming = false;
        });
        return HACKRF_SUCCESS;
    }

    int stop()
    {
        is_streaming = false;
        if (usb.joinable())
            usb.join();
        return HACKRF_SUCCESS;
    }
};

static std::array<hackrf_device, 2> radios;

int hackrf_start_tx(hackrf_device* radio, hackrf_sample_block_cb_fn callback, void* context)
{
    std::deque<bytes> in_flight(transfers_in_flight, bytes(transfer_bytes));
    for (bytes& data : in_flight)
        radio->exchange(data, callback, context);
    return radio->start([=]() mutable {
        std::ofstream(std::getenv("STAND_IN_AIR"), std::ios::binary | std::ios::app)
            .write(reinterpret_cast<char*>(in_flight.front().data()), transfer_bytes);
        in_flight.pop_front();
        radio->exchange(in_flight.emplace_back(transfer_bytes), callback, context);
    });
}

int hackrf_start_rx(hackrf_device* radio, hackrf_sample_block_cb_fn callback, void* context)
{
    return radio->start([=, position = std::streamoff()]() mutable {
        bytes data(transfer_bytes);
        std::ifstream air(std::getenv("STAND_IN_AIR"), std::ios::binary);
        air.seekg(position).read(reinterpret_cast<char*>(data.data()), transfer_bytes);
        position += air.gcount();
        radio->exchange(data, callback, context);
    });
}

int hackrf_stop_tx(hackrf_device* radio) { return radio->stop(); }
int hackrf_stop_rx(hackrf_device* radio) { return radio->stop(); }

int hackrf_is_streaming(hackrf_device* radio)
{
    return radio->is_streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}

int hackrf_set_sample_rate(hackrf_device* radio, double rate)
{
    radio->rate = rate;
    return HACKRF_SUCCESS;
}

int hackrf_set_freq(hackrf_device*, uint64_t frequency)
{
    const bool fails = frequency > highest_frequency || knob("TUNE_FAILS", 0);
    return fails ? HACKRF_ERROR_LIBUSB : HACKRF_SUCCESS;
}

hackrf_device_list_t* hackrf_device_list()
{
    static hackrf_device_list_t list;
    list.devicecount = radios.size();
    return &list;
}

int hackrf_device_list_open(hackrf_device_list_t*, int index, hackrf_device** radio)
{
    *radio = &radios.at(index);
    return HACKRF_SUCCESS;
}

// A radio's serial number is its index and one.
int hackrf_open_by_serial(const char* serial, hackrf_device** radio)
{
    return hackrf_device_list_open(nullptr, std::stoi(serial) - 1, radio);
}

int hackrf_board_partid_serialno_read(hackrf_device* radio, read_partid_serialno_t* numbers)
{
    *numbers = {{}, {0, 0, 0, uint32_t(radio - radios.data() + 1)}};
    return HACKRF_SUCCESS;
}

int hackrf_board_id_read(hackrf_device*, uint8_t* id) { return *id = 2, HACKRF_SUCCESS; }
int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value) { return *value = 0; }
int hackrf_version_string_read(hackrf_device*, char* version, uint8_t) { return *version = 0; }
const char* hackrf_board_id_name(hackrf_board_id) { return "HackRF One"; }
const char* hackrf_error_name(hackrf_error) { return "USB error"; }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t width) { return width; }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t width) { return width; }

// These have nothing to do without hardware.
void hackrf_device_list_free(hackrf_device_list_t*) {}
int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }
int hackrf_close(hackrf_device*) { return HACKRF_SUCCESS; }
int hackrf_set_amp_enable(hackrf_device*, uint8_t) { return HACKRF_SUCCESS; }
int hackrf_set_antenna_enable(hackrf_device*, uint8_t) { return HACKRF_SUCCESS; }
int hackrf_set_baseband_filter_bandwidth(hackrf_device*, uint32_t) { return HACKRF_SUCCESS; }
int hackrf_set_lna_gain(hackrf_device*, uint32_t) { return HACKRF_SUCCESS; }
int hackrf_set_vga_gain(hackrf_device*, uint32_t) { return HACKRF_SUCCESS; }
int hackrf_set_txvga_gain(hackrf_device*, uint32_t) { return HACKRF_SUCCESS; }
