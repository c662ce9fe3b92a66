// Where each symbol stands in a frame. Stored recordings depend on every constant here.
#pragma once

#include "core/numeric/scalar.h"

#include <gnuradio/dftcodes/api.h>

#include <array>
#include <complex>
#include <string>
#include <vector>

namespace gr::dftcodes::modem {

using core::sample;

//! libstdc++'s std::norm may go through a square root.
inline float power(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }

inline constexpr int pulse_oversampling = 4; //!< samples a symbol at which the pulse is defined
inline constexpr double rolloff = 0.35;
//! The RMS of a transmitter's output. The samples are nearly Gaussian, and peaks need the room.
inline constexpr double amplitude = 0.25;

inline constexpr int preamble_symbols = 48;
inline constexpr int pilot_symbols = 48;
inline constexpr int header_symbols = 160;
inline constexpr int payload_symbols = 1024;
inline constexpr int training_symbols = preamble_symbols + pilot_symbols;
inline constexpr int known_symbols = training_symbols + header_symbols;
inline constexpr int frame_symbols = known_symbols + payload_symbols;

//! Over the variance that the demodulator states for a symbol, which it knows to about 7%.
inline constexpr double variance_margin = 1.12;

template <class T>
using per_symbol = std::array<T, frame_symbols>;
template <class T>
using per_payload = std::array<T, payload_symbols>;

struct frame_layout {
    std::vector<int> training_slots; //!< the preamble, then the pilots
    std::vector<int> header_slots;
    std::vector<int> known_slots; //!< both, in order: once decoded, the header serves as pilots
    std::vector<int> payload_slots;
    std::vector<sample> training;
    std::vector<float> header_signs;
    std::vector<float> pulse; //!< symbols of unit power give samples of unit power
};

DFTCODES_API const frame_layout& layout();

//! A 1 for each bit of 0 in these hexadecimal digits, and a -1 for each bit of 1.
std::vector<float> signs_of(const std::string& digest);

//! Puts the training and these symbols in their slots. Without a payload, leaves its slots alone.
DFTCODES_API void assemble(const sample* header, const sample* payload, sample* frame);

} // namespace gr::dftcodes::modem
