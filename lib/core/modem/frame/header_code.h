#pragma once

#include "core/numeric/convolutional_code.h"
#include "header.h"

namespace gr::dftcodes::modem {

//! Protects headers with a convolutional code.
class DFTCODES_API header_code
{
public:
    //! Gives `header_symbols` QPSK symbols of unit power.
    void encode(const packed_header& bytes, sample* symbols);
    //! Takes soft symbols of about that size. One of zero counts as erased.
    packed_header decode(const sample* symbols);

private:
    core::convolutional_code d_code{8 * header_bytes};
};

} // namespace gr::dftcodes::modem
