#pragma once

#include "header.h"

namespace gr::fec {
class generic_decoder;
class generic_encoder;
} // namespace gr::fec

namespace gr::dftcodes::modem {

//! Protects headers with GNU Radio's rate 1/2, constraint length 7 convolutional code.
class DFTCODES_API header_code
{
public:
    header_code();

    //! Gives `header_symbols` QPSK symbols of unit power.
    void encode(const packed_header& bytes, sample* symbols);
    //! Takes soft symbols of about that size. One of zero counts as erased.
    packed_header decode(const sample* symbols);

private:
    std::shared_ptr<gr::fec::generic_encoder> d_encoder;
    std::shared_ptr<gr::fec::generic_decoder> d_decoder;
};

} // namespace gr::dftcodes::modem
