#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dftcodes/impulse_repair.h>

namespace gr::dftcodes {

/*!
 * \brief Subtracts impulses from a stream that nobody encoded, and fills in NaN and infinity.
 *
 * The output is aligned with the input and as long, and tags stay on their samples. It holds back
 * up to `delay()` samples until more come or the stream ends.
 *
 * An optional second output is what was removed. The message port "impulses" sends the pair
 * (impulses . count) when the count has grown.
 */
template <class T>
class DFTCODES_API impulse_repair_block : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<impulse_repair_block>;

    //! \param sensitivity 0 to 4: see impulse_repair
    static sptr make(double sensitivity = 1);

    virtual void set_sensitivity(double sensitivity) = 0;
    virtual double sensitivity() const = 0;
    int delay() const { return impulse_repair<T>::delay; }

    // The counts are of this run.
    virtual uint64_t impulses() const = 0;
    virtual uint64_t lost_samples() const = 0;
};

using impulse_repair_ff = impulse_repair_block<float>;
using impulse_repair_cc = impulse_repair_block<gr_complex>;

} // namespace gr::dftcodes
