#pragma once

#include <gnuradio/dftcodes/code.h>

#include <cstdint>
#include <optional>

namespace gr::dftcodes {

//! What a decoder believes about its input. Variances are per code sample.
struct statistics {
    double noise_variance = 0;
    double impulse_variance = 0;
    double impulse_rate = 0;
};

struct decoder_options {
    std::string method = "bayes";
    // A statistic left empty is learnt from the words decoded.
    std::optional<double> noise_variance;
    std::optional<double> impulse_variance;
    std::optional<double> impulse_rate;
    //! How the papers' methods count errors: "threshold" or "singular-values".
    std::string count_rule = "threshold";
    //! The chance that "threshold" finds an error in a word that has none.
    double false_alarm = 1e-3;
    //! "regularized", "least-squares" or "bert".
    std::string erasure_method = "regularized";
    //! The only positions at which errors are looked for; all, if empty.
    std::optional<std::vector<int>> positions;
    //! How many extra syndrome samples of the sent word come with each word.
    int extra = 0;
    //! Whether to flag words while the stream is out of step, or is not of this code.
    bool check_stream = true;
    //! A floor for `impulse_variance` where that is learnt.
    double least_impulse_variance = 0;
};

//! Where a decoder reads and writes. Only `received` and `message` are required.
template <class T>
struct decoder_buffers {
    const T* received = nullptr;                 //!< n a word
    const uint8_t* erased = nullptr;             //!< n a word; NaN and infinity are erased too
    const std::complex<double>* extra = nullptr; //!< `decoder_options::extra` a word
    T* message = nullptr;                        //!< k a word
    T* errors = nullptr;                         //!< n a word, zero where none was found
    int32_t* count = nullptr;                    //!< 1 a word; erasures are not counted
    uint8_t* reliable = nullptr;                 //!< 1 a word
    float* predicted_error = nullptr;            //!< n a word: the variance of each repaired sample
    T* repaired = nullptr; //!< n a word: without its errors and erasures, but with its noise
    double* noise_variance = nullptr; //!< 1 a word: as estimated after it
    //! n a word: each sample's noise variance over the decoder's. Infinity and NaN are erasures.
    const float* noise_scale = nullptr;
};

//! The names that `decoder_options::method` takes.
DFTCODES_API std::vector<std::string> decoder_methods();

/*!
 * \brief Removes impulses and erasures from words of a code.
 *
 * Words are decoded in order, and the result does not depend on how they are split between
 * calls or threads. On one thread, `decode` does not allocate. All members may be called from any
 * thread.
 */
class DFTCODES_API decoder
{
public:
    static constexpr int max_threads = 64;

    //! \throws std::invalid_argument with what to change
    explicit decoder(dftcodes::code::sptr code, const decoder_options& options = {});
    ~decoder();

    const dftcodes::code::sptr& code() const;
    int extra() const;

    //! T is float or double, complex for a complex code.
    template <class T>
    void decode(const decoder_buffers<T>& buffers, size_t words, int threads = 1);

    //! n - k + extra syndrome samples in and `count` sorted positions out for each word.
    void locate(const std::complex<double>* syndromes, size_t words, int count, int32_t* positions,
                int threads = 1);

    //! The statistics in use, given or learnt.
    dftcodes::statistics statistics() const;
    //! Why words were last flagged as out of step or of another code; empty if none have been.
    std::string problem() const;
    //! The eigenvalue above which the papers' methods count an error, for unit noise variance.
    double unit_threshold() const;

    // An empty value goes back to learning.
    void set_noise_variance(std::optional<double> variance);
    void set_impulse_variance(std::optional<double> variance);
    void set_impulse_rate(std::optional<double> rate);

    //! Forgets what was learnt, and keeps the options and the values from setters. It allocates.
    void reset();
    //! What was learnt, for a decoder of the same code, options and release to go on from.
    std::string save() const;
    void restore(const std::string& saved);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::dftcodes
