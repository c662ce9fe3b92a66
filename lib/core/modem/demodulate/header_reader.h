#pragma once

#include "core/modem/frame/header_code.h"

#include <bitset>

namespace gr::dftcodes::modem {

/*!
 * Reads a header from soft symbols, and leans on the frames around it where they are not enough.
 *
 * Next to a known frame only the gain, the count and the like are open. Code and checksum are
 * linear, so those few bits make a code of very low rate, which ordered statistics decode
 * (Fossorier and Lin, 1995). Before any frame is known, the bits that stay the same are added up
 * over the frames that failed.
 */
class header_reader
{
public:
    header_reader();

    void forget() { d_steady.fill(0); }

    //! By the header's own code and checksum, if need be with the frames that were `remember`ed.
    header::verdict read(const sample* soft, header& out);
    //! For a frame that is there, but whose header could not be read.
    void remember(const sample* soft);
    //! Changes the open fields of `expected` to what fits best. False if nothing fits.
    bool complete(const sample* soft, header& expected);

    void encode(const header& known, sample* symbols) { d_code.encode(known.pack(), symbols); }

private:
    static constexpr int rails = 2 * header_symbols, max_open_bits = 30;

    //! What a change to the open fields does to the rails.
    struct change {
        std::bitset<rails> flips;
        uint32_t fields = 0;

        change operator^(const change& other) const
        {
            return {flips ^ other.flips, fields ^ other.fields};
        }
    };

    struct candidate {
        change made;
        float cost = HUGE_VALF;
        float against = 0; //!< the size of the open rails that disagree with it
    };

    //! The code that one version's open bits make.
    struct open_code {
        int usual_bits; //!< the first so many change in frames that are not their stream's last
        int bits;
        std::array<change, max_open_bits> changes{};
        std::vector<int> open_rails{};
    };

    std::bitset<rails> negative_rails(const header& known);
    static void search(const open_code& code, int bits, const float* values,
                       const std::bitset<rails>& against, const header& expected, candidate& best);

    header_code d_code;
    std::array<open_code, 2> d_open_codes; //!< of plain frames, and of adaptive ones
    std::bitset<rails> d_changing;         //!< from one frame to the next
    std::array<float, rails> d_steady{};
};

} // namespace gr::dftcodes::modem
