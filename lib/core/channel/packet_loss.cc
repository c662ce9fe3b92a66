#include <gnuradio/dftcodes/packet_loss.h>

#include "core/numeric/archive.h"
#include "core/numeric/checks.h"
#include "core/numeric/random.h"

#include <mutex>

namespace gr::dftcodes {

struct packet_loss::state {
    explicit state(const packet_loss_options& given) : options(given), random(given.seed)
    {
        core::check_range("packet_length", options.packet_length, 1, 1 << 30);
        core::check_range("rows", options.rows.value_or(1), 1, 1 << 16);
        check_rate(options.loss_rate);
        lost.resize(options.rows.value_or(1));
        reset();
    }

    void reset()
    {
        random = core::random_bits(options.seed);
        is_bad = random.uniform() <= options.loss_rate;
        realign();
    }

    void realign()
    {
        row = 0;
        columns_left = 0;
    }

    void visit(core::archive& fields)
    {
        const std::lock_guard lock(mutex);
        fields(options, random, lost, is_bad, row, columns_left);
    }

    void check_rate(double rate) const
    {
        core::check_share("loss_rate", rate);
        const double least = std::max(1.0, rate / (1 - rate));
        if (options.mean_burst && !(*options.mean_burst >= least && *options.mean_burst < 1e18))
            core::refuse("at this loss_rate, mean_burst must be ", least, " or more, not ",
                         *options.mean_burst);
    }

    bool next_is_lost()
    {
        double chance = options.loss_rate;
        if (options.mean_burst)
            chance =
                is_bad ? 1 - 1 / *options.mean_burst : chance / (1 - chance) / *options.mean_burst;
        return is_bad = random.uniform() <= chance;
    }

    std::mutex mutex;
    packet_loss_options options;
    core::random_bits random;
    std::vector<uint8_t> lost; //!< of the packets under way, one for each row
    bool is_bad;
    size_t row = 0;
    int columns_left = 0;
};

packet_loss::packet_loss(const packet_loss_options& options)
    : d_state(std::make_unique<state>(options))
{
}

packet_loss::~packet_loss() = default;

void packet_loss::draw(size_t count, uint8_t* lost)
{
    state& s = *d_state;
    const std::lock_guard lock(s.mutex);
    for (size_t i = 0; i < count; ++i) {
        if (s.row == 0 && s.columns_left-- == 0) {
            std::generate(s.lost.begin(), s.lost.end(), [&] { return s.next_is_lost(); });
            s.columns_left = s.options.packet_length - 1;
        }
        lost[i] = s.lost[s.row];
        s.row = s.row + 1 == s.lost.size() ? 0 : s.row + 1;
    }
}

void packet_loss::set_loss_rate(double rate)
{
    const std::lock_guard lock(d_state->mutex);
    d_state->check_rate(rate);
    d_state->options.loss_rate = rate;
}

void packet_loss::reset()
{
    const std::lock_guard lock(d_state->mutex);
    d_state->reset();
}

void packet_loss::realign()
{
    const std::lock_guard lock(d_state->mutex);
    d_state->realign();
}

std::string packet_loss::save() const
{
    return core::archive::save([&](core::archive& fields) { d_state->visit(fields); });
}

void packet_loss::restore(const std::string& saved)
{
    core::archive::restore(saved, [&](core::archive& fields) { d_state->visit(fields); });
}

} // namespace gr::dftcodes
