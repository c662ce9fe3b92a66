#pragma once

#include "tandem_tables.h"

#include <vector>

namespace gr::dftcodes::core {

//! The latest columns of a stream, by their number. Those before its start are zeros.
class column_ring
{
public:
    struct column {
        std::vector<cplx> samples; //!< zero while unknown
        std::vector<cplx> phases;  //!< `samples`, gathered
        std::vector<uint8_t> erased, unknown;
        std::vector<double> variances; //!< of the samples that were filled in
        int unknown_count = 0;
        int received_count = 0;
        double received_energy = 0;
        double noise = 0;
        bool doubtful = false;
    };

    column_ring(const tandem_code::tables& code, int at_least) : d_code(code)
    {
        while (d_mask < at_least)
            d_mask = 2 * d_mask + 1;
        const size_t n = code.n;
        d_blank = {std::vector<cplx>(n), std::vector<cplx>(code.bands), std::vector<uint8_t>(n),
                   std::vector<uint8_t>(n), std::vector<double>(n)};
        d_columns.assign(d_mask + 1, d_blank);
    }

    void clear() { std::fill(d_columns.begin(), d_columns.end(), d_blank); }

    column& operator[](int64_t number) { return d_columns[number & d_mask]; }

    void gather(column& changed) const
    {
        d_code.gather.apply(as_parts(changed.samples.data()), 1, as_parts(changed.phases.data()));
    }

    void fill(int64_t number, int row, cplx value, double variance)
    {
        column& own = (*this)[number];
        own.samples[row] = value;
        own.variances[row] = variance;
        own.unknown[row] = false;
        if (--own.unknown_count == 0)
            gather(own);
    }

private:
    const tandem_code::tables& d_code;
    int64_t d_mask = 1;
    column d_blank;
    std::vector<column> d_columns;
};

//! What the columns near the one under repair are like.
struct levels {
    double power; //!< of a sample
    double noise;
};

//! One way to fill in a column's lost samples. None allocates.
class column_repair
{
public:
    virtual ~column_repair() = default;

    //! How many columns it reads on either side.
    virtual int reach() const = 0;
    //! Those before `number` are filled in already.
    virtual void repair(column_ring& ring, int64_t number, const levels& near) = 0;
};

//! With `alone`, each lost sample is taken to be the only one.
std::unique_ptr<column_repair> make_joint_repair(const tandem_code::tables& code, bool alone);
//! "subband", "temporal" or "pivoting".
std::unique_ptr<column_repair> make_line_repair(const tandem_code::tables& code,
                                                const tandem_options& options);

} // namespace gr::dftcodes::core
