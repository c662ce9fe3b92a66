#pragma once

#include <gnuradio/dftcodes/api.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace gr::dftcodes {

struct packet_loss_options {
    double loss_rate = 0;
    int packet_length = 1;
    //! The mean number of packets lost in a row (Gilbert-Elliott). If empty, each is on its own.
    std::optional<double> mean_burst;
    //! If given, the stream is columns of this many samples, and a packet runs along one row.
    std::optional<int> rows;
    uint64_t seed = 0;
};

//! Decides which samples of a stream are lost. All members may be called from any thread.
class DFTCODES_API packet_loss
{
public:
    explicit packet_loss(const packet_loss_options& options);
    ~packet_loss();

    //! Writes 1 for each of the next samples that is lost, and 0 for the others.
    void draw(size_t count, uint8_t* lost);
    void set_loss_rate(double rate);

    //! Goes back to the start of its random numbers, and keeps the values from setters.
    void reset();
    //! Takes the next sample as the first of a packet, and of a column.
    void realign();
    //! Its options and random state, for another of the same release to go on from.
    std::string save() const;
    void restore(const std::string& saved);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::dftcodes
