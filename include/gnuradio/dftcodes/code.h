#pragma once

#include <gnuradio/dftcodes/api.h>

#include <complex>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace gr::dftcodes {

/*!
 * \brief An immutable (n, k) DFT code: its words are zero at n - k parity frequencies.
 *
 * Follows Vaezi and Labeau, "Generalized and Extended Subspace Algorithms for Error Correction
 * with Quantized DFT Codes" (2014). Real codes with even k use half-integer frequencies.
 *
 * With the transform "dct" or "dst" the parity is the n - k highest frequencies of that transform.
 */
class DFTCODES_API code
{
public:
    using sptr = std::shared_ptr<const code>;
    //! "bch", "spread", or the frequencies themselves in cycles a word.
    using parity_choice = std::variant<std::string, std::vector<double>>;
    //! No, yes at the best positions, or the positions themselves.
    using systematic_choice = std::variant<bool, std::vector<int>>;

    static constexpr int max_length = 1024;

    //! \throws std::invalid_argument with what to change
    code(int n, int k, const std::string& field = "real",
         const parity_choice& parity = std::string("bch"), int stride = 1,
         const systematic_choice& systematic = false, const std::string& transform = "dft");
    ~code();

    int n() const;
    int k() const;
    bool is_complex() const;
    //! "dft", "dct" or "dst".
    std::string transform() const;
    //! \throws std::invalid_argument if the samples are of the other field
    void check_field(bool complex_samples) const;
    //! In the order of the syndrome's samples, each in [0, n).
    std::vector<double> parity_frequencies() const;
    //! Whether those are evenly spaced, as the papers' locators need.
    bool evenly_spaced() const;
    //! Where each message sample appears in the word; empty unless the code is systematic.
    const std::vector<int>& systematic_positions() const;
    //! n rows of k.
    std::vector<std::complex<double>> generator() const;

    //! k samples in and n out for each word. T is float or double, complex for a complex code.
    template <class T>
    void encode(const T* message, size_t words, T* codeword) const;

    //! n samples in and n - k + extra out for each word. T is double, complex for a complex code.
    template <class T>
    void syndrome(const T* word, size_t words, int extra, std::complex<double>* out) const;

    struct tables;
    //! For the library's own use.
    const tables& internals() const { return *d_tables; }

private:
    std::unique_ptr<const tables> d_tables;
};

} // namespace gr::dftcodes
