#pragma once

#include <gnuradio/dftcodes/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::dftcodes {

/*!
 * \brief An immutable tandem code: an oversampled filterbank, then a DFT code across its bands.
 *
 * Each k source samples give one column of n complex samples. Follows Zepeda, "Tandem Filterbank /
 * DFT Code for Bursty Erasure Correction" (2006).
 */
class DFTCODES_API tandem_code
{
public:
    using sptr = std::shared_ptr<const tandem_code>;

    static constexpr int max_rows = 128;
    static constexpr int max_span = 256;

    //! \throws std::invalid_argument with what to change
    tandem_code(int n, int bands, int k, std::vector<double> prototype);
    ~tandem_code();

    int n() const;
    int bands() const;
    int k() const;
    const std::vector<double>& prototype() const;
    //! The columns that hold this many samples, with the filter's tail.
    size_t columns_for(size_t samples) const;

    struct tables;
    //! For the library's own use.
    const tables& internals() const { return *d_tables; }

private:
    std::unique_ptr<const tables> d_tables;
};

//! The analysis of one stream. NaN and infinity are taken as zero.
class DFTCODES_API tandem_encoder
{
public:
    explicit tandem_encoder(tandem_code::sptr code);

    //! k samples in, and one column out. It does not allocate.
    void encode(const std::complex<double>* samples, std::complex<double>* column);
    //! Begins another stream.
    void restart();

private:
    tandem_code::sptr d_code;
    std::vector<std::complex<double>> d_history; //!< twice over, so that it reads without a seam
    std::vector<std::complex<double>> d_phases;
    uint64_t d_count = 0;
};

struct tandem_options {
    //! "joint", "subband", "temporal", "pivoting" or "filterbank-syndrome".
    std::string method = "joint";
    std::optional<double> noise_variance; //!< learnt if empty
    //! A decoder method that looks for impulses in each column, which then count as erasures.
    std::optional<std::string> impulses;

    // The temporal code, for "temporal" and "pivoting".
    std::string window = "hann"; //!< or "rectangular"
    int window_length = 101;
    std::optional<int> window_position; //!< of the lost sample; the middle if empty
    std::optional<int> parity_bins;     //!< if empty, the best for two lost samples at 40 dB
    bool split = false;                 //!< puts each half of a burst at the end of its own window
};

//! Where a tandem decoder writes the results of one step. Only `samples` is required.
struct tandem_output {
    std::complex<double>* samples;          //!< k of the source, `delay()` samples late
    uint8_t* reliable = nullptr;            //!< 1, for those samples
    std::complex<double>* column = nullptr; //!< n, repaired, `look_ahead()` columns late
    float* predicted_error = nullptr;       //!< n, for that column
};

//! Repairs and synthesises one stream. Its memory is fixed, and its work for a column is bounded.
class DFTCODES_API tandem_decoder
{
public:
    //! \throws std::invalid_argument with what to change
    explicit tandem_decoder(tandem_code::sptr code, const tandem_options& options = {});
    ~tandem_decoder();

    //! In columns. That many columns of zeros bring out the rest of a finite stream.
    int look_ahead() const;
    //! From the encoder's input to this output, in source samples.
    int delay() const;

    //! Takes one column; `erased` may be null. NaN and infinity are erasures. It does not allocate.
    void decode(const std::complex<double>* column, const uint8_t* erased,
                const tandem_output& out);
    //! The same for a column past the stream's end.
    void flush(const tandem_output& out);

    //! Begins another stream, and keeps what was learnt of the noise. It does not allocate.
    void restart();
    //! Begins another stream, as a new decoder would.
    void reset();

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::dftcodes
