#pragma once

#include "core/decode/locators/quick_music.h"
#include "core/numeric/simd/inertia.h"
#include "screen.h"

namespace gr::dftcodes::core {

/*!
 * The screen of "music": the estimator's three steps, without its decomposition.
 *
 * It counts by inertia, locates with `quick_music`, and fits by the normal equations. A word passes
 * if rounding can have changed none of the three, and its errors leave only noise.
 */
template <class T>
class music_screen : public screen<T>
{
public:
    static bool suits(const check_space& space, const decoder_options& options);

    //! Takes the estimator's threshold for unit noise, and the most errors that it finds.
    music_screen(const check_space& space, double unit_threshold, int max_errors);

    //! Enough for the words with each usual count, and those left in doubt, to fill their lanes.
    int capacity() const override { return max_screened; }

    void decode(const decoder_buffers<T>& buffers, size_t first, int count,
                const channel_model& channel, observation* observations,
                passed_words& passed) override;

private:
    using P = part_of<T>;
    using screen<T>::d_space;

    //! The count of a word that cannot pass.
    static constexpr int in_doubt = -1;

    bool admit(const decoder_buffers<T>& buffers, size_t first, int words, double noise);
    void count_errors(int words, double noise);
    int sort_by_count(int words);
    template <int Count>
    bool fit(int slot, double noise);
    bool settle(const decoder_buffers<T>& buffers, size_t first, int slot, double noise);

    P* syndrome(int slot) { return &d_syndromes[slot * d_to_syndrome.output_size()]; }
    //! A syndrome as a vector over the code's field, whose length is that of the word's checks.
    Eigen::Map<const Eigen::VectorX<T>> as_vector(const P* values) const
    {
        return {reinterpret_cast<const T*>(values), d_to_syndrome.output_size() / parts<T>};
    }

    double d_unit_threshold;
    int d_max_errors;
    linear_map<P> d_to_syndrome;
    quick_music d_music;
    simd::hankel_count d_counter{};
    aligned_array<double> d_lanes, d_lane_counts, d_scratch;
    std::vector<int> d_starts;             //!< of each count in `d_slots`
    std::vector<double> d_residual_limits; //!< over the noise, for each count of errors
    // For each word given.
    aligned_array<P> d_syndromes;
    std::array<P, max_screened> d_energies{};
    std::array<P, max_screened> d_residuals{}; //!< the syndrome's energy, less the fitted errors'
    std::array<int, max_screened> d_counts{};
    std::array<int, max_screened> d_slots{}; //!< the words that the next step takes
    // Of the word being settled.
    std::vector<int> d_positions;
    std::vector<wide<T>> d_system;
    std::vector<T> d_values;
    std::vector<double> d_gains;
};

} // namespace gr::dftcodes::core
