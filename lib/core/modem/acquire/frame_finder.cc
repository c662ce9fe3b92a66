#include "frame_finder.h"

#include "core/numeric/scalar.h"

namespace gr::dftcodes::modem {
namespace {

// Over the power at the proper offset. A radio's image of a signal there is far weaker.
constexpr double least_mirrored_power = 1.1;

} // namespace

frame_finder::frame_finder(const link_tuning& tuning, header_judge judge) : d_tuning(tuning)
{
    d_sides.emplace_back(tuning, judge);
    if (tuning.rate() != pulse_oversampling * tuning.symbol_rate)
        d_sides.emplace_back(tuning, judge);
    restart();
}

void frame_finder::restart()
{
    d_side = 0;
    for (side& each : d_sides) {
        each.samples.restart();
        each.frames.restart();
        each.power = 0;
    }
    set_offset(d_tuning.offset);
    // Otherwise one search covers both places.
    d_listens_to_both = d_sides.size() > 1 && 4 * std::abs(d_tuning.offset) >
                                                  d_sides[0].samples.reach() * d_tuning.symbol_rate;
    d_zeros_to_push.reset();
    d_is_drained = false;
}

void frame_finder::set_offset(double hertz)
{
    d_tuning.offset = hertz;
    for (size_t i = 0; i < d_sides.size(); ++i)
        d_sides[i].samples.set_offset(i ? -hertz : hertz);
}

template <class Action>
void frame_finder::for_each_side(Action action)
{
    action(d_sides[d_side]);
    if (d_listens_to_both)
        action(d_sides[1]);
}

int frame_finder::push(const sample* in, int count)
{
    for_each_side([&](side& each) { count = each.samples.push(in, count); });
    return count;
}

void frame_finder::finish()
{
    if (!d_zeros_to_push)
        d_zeros_to_push = d_sides[0].samples.lag();
}

//! Returns whether the synchronizers have anything new.
bool frame_finder::feed()
{
    int count = 0;
    for_each_side([&](side& each) {
        sample tuned[synchronizer::max_push];
        count = each.samples.pull(tuned, synchronizer::max_push);
        each.frames.push(tuned, count);
        const double share = 1.0 / (frame_symbols * each.samples.oversampling());
        for (int i = 0; d_listens_to_both && i < count; ++i)
            each.power += share * (core::energy(tuned[i]) - each.power);
    });
    if (count > 0 || !d_zeros_to_push || d_is_drained)
        return count > 0;
    if (*d_zeros_to_push > 0)
        *d_zeros_to_push -= push(nullptr, *d_zeros_to_push);
    else
        for_each_side([&](side& each) {
            each.frames.finish();
            d_is_drained = true;
        });
    return true;
}

synchronizer::event frame_finder::next()
{
    using event = synchronizer::event;
    do {
        if (const event found = heard().next(); found != event::starved) {
            d_listens_to_both &= found != event::frame;
            return found;
        }
        for (event found;
             d_listens_to_both && (found = d_sides[1].frames.next()) != event::starved;) {
            if (found == event::frame &&
                d_sides[1].power > least_mirrored_power * d_sides[0].power) {
                d_side = 1;
                d_listens_to_both = false;
                return found;
            }
        }
    } while (feed());
    return event::starved;
}

} // namespace gr::dftcodes::modem
