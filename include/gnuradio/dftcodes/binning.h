#pragma once

#include <gnuradio/dftcodes/code.h>

#include <cstdint>
#include <optional>

namespace gr::dftcodes {

struct binning_options {
    //! "syndrome" takes n samples. "parity" takes k, and needs a systematic code.
    std::string scheme = "syndrome";
    int bits = 6;
    double step = 1;
    //! For "parity": which of the n - k parity samples are not sent.
    std::vector<int> punctured;
};

/*!
 * \brief The encoder of Wyner-Ziv coding: a word of a source becomes n - k quantized real values.
 *
 * Follows Vaezi, "Distributed Lossy Source Coding Using BCH-DFT Codes" (2014), sections 3.3, 3.4
 * and 4.1. A syndrome is sent as the real and imaginary part of each sample up to the middle.
 * All members may be called from any thread, and none allocates.
 */
class DFTCODES_API binning
{
public:
    using sptr = std::shared_ptr<binning>;

    static constexpr int max_extra_samples = 15;
    static constexpr int max_answer_bytes = 12;

    //! \throws std::invalid_argument with what to change
    binning(code::sptr code, const binning_options& options);
    ~binning();

    int source_length() const;
    int sent_length() const;
    int sent_bits() const;
    //! Bytes in a packed word. Its indices stand in order, high bits first, padded with zeros.
    int packed_length() const;
    //! How many extra syndrome samples a word can be asked for.
    int max_extra() const;
    uint64_t overloads() const;
    void set_overloads(uint64_t count);

    //! A word with NaN or infinity in it gives NaN.
    void encode(const double* source, size_t words, double* sent);
    void pack(const double* sent, size_t words, uint8_t* bytes) const;
    void unpack(const uint8_t* bytes, size_t words, double* sent) const;

    /*!
     * Writes extra sample `index` of one word, and returns its length in bits; 0 if it has none.
     * It has the step of the others and as many more bits as its size needs, for samples near DC
     * are far larger. That number comes first, in unary.
     */
    int answer(const double* source, int index, uint8_t* bytes) const;
    //! Empty if the bytes are no such answer.
    std::optional<std::complex<double>> read_answer(const uint8_t* bytes, size_t size,
                                                    int index) const;

    struct tables;
    //! For the library's own use.
    const tables& internals() const { return *d_tables; }

private:
    std::unique_ptr<tables> d_tables;
};

} // namespace gr::dftcodes
