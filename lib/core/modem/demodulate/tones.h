#pragma once

#include "core/modem/frame/frame.h"
#include "core/numeric/fft.h"
#include "core/numeric/oscillator.h"

#include <optional>

namespace gr::dftcodes::modem {

struct tone {
    double frequency; //!< in cycles a sample
    sample amplitude;
};

//! Finds what is steady in a stretch of samples: other carriers, spurs and a radio's DC.
class tone_canceller
{
public:
    static constexpr int max_tones = 4;

    explicit tone_canceller(int longest);

    //! The strongest line if it stands out, in cycles a sample.
    std::optional<double> find(const sample* samples, int count);
    //! Takes out such lines. Samples of zero stay so.
    void cancel(sample* samples, int count);
    const std::vector<tone>& cancelled() const { return d_found; }

private:
    //! The samples' mean along a tone, in their first and second half.
    std::pair<sample, sample> measure(const sample* samples, int count, double frequency);

    core::fft<float> d_fft;
    core::oscillator d_oscillator;
    std::vector<sample> d_tone;
    std::vector<float> d_powers, d_floors;
    std::vector<tone> d_found;
};

} // namespace gr::dftcodes::modem
