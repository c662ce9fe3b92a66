#pragma once

#include "core/modem/frame/header_code.h"
#include "observations.h"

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
    using symbols = std::array<sample, header_symbols>;

    explicit header_reader(header_judge judge);

    void forget() { d_steady.fill(0); }

    //! By the header's own code and checksum, if need be with the frames that were `remember`ed.
    header::verdict read(const beliefs& heard, header& out);
    //! For a frame that is there, but whose header could not be `read`.
    void remember();
    //! Changes the open fields of `expected` to what fits that frame best. False if nothing fits.
    bool complete(header& expected);

    symbols encode(const header& known);
    //! What is known of a header before it is read: its open rails are 0.
    symbols encode_steady(const header& expected);
    //! Each rail's mean, by its own symbol alone.
    static symbols guess(const beliefs& heard);
    //! Whether `heard` is enough like these for them to serve as pilots.
    static bool fits(const beliefs& heard, const symbols& sent);

private:
    static constexpr int rails = 2 * header_symbols, max_open_bits = 35;

    //! What a change to the open fields does to the rails.
    struct change {
        std::bitset<rails> flips;
        uint64_t fields = 0;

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

    //! The code that one layout's open bits make. They are numbered from the first field's lowest.
    struct open_code {
        std::vector<header_field> fields;
        int usual_bits = 0; //!< the first so many change in frames that are not their stream's last
        int bits = 0;
        std::array<change, max_open_bits> changes{};
        std::vector<int> open_rails{};

        void flip(uint64_t flipped, header& known) const;
    };

    std::bitset<rails> negative_rails(const header& known);
    void soften(const beliefs& heard);
    header::verdict unpack(const std::array<float, rails>& soft, header& out);
    void search(const open_code& code, int bits, const std::bitset<rails>& against,
                const header& expected, candidate& best) const;

    header_judge d_judge;
    header_code d_code;
    std::array<open_code, frame_kinds> d_open_codes;
    std::bitset<rails> d_changing; //!< from one frame to the next
    std::array<float, rails> d_steady{}, d_soft;
};

} // namespace gr::dftcodes::modem
