#pragma once

#include "core/code/code_tables.h"

#include <gnuradio/dftcodes/binning.h>
#include <gnuradio/dftcodes/quantizer.h>

namespace gr::dftcodes {

struct binning::tables {
    tables(dftcodes::code::sptr shared, const binning_options& options);

    //! The rows before extra sample `index`, which has one or two.
    int rows_before(int index) const { return first_rows[index]; }
    double quantizer_noise() const { return quantize.step() * quantize.step() / 12; }
    double top_level() const { return ((1 << (quantize.bits() - 1)) - 0.5) * quantize.step(); }

    dftcodes::code::sptr code;
    quantizer quantize;
    bool by_parity;
    //! What each value is of a source word: those sent, then those of the extra samples.
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> rows;
    std::vector<int> first_rows;
    std::vector<int> sent_positions; //!< in the word, for parity
    core::linear_map<double> to_sent;
};

} // namespace gr::dftcodes
