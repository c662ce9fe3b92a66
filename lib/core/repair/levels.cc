#include "levels.h"

#include "core/numeric/quantile.h"
#include "core/numeric/wide.h"

#include <cstring>

namespace gr::dftcodes::repair {
namespace {

constexpr float least_block_power = 1e-13f;
// The variances that are tried span 90 dB, and one between two of them costs 0.1 nat a value.
constexpr int states = 24;
constexpr float state_ratio = 2.5f;

using per_state = Eigen::Array<float, states, 1>;
const per_state state_logs = per_state::LinSpaced(0, states - 1) * std::log(state_ratio),
                state_precisions = (-state_logs).exp();

} // namespace

per_block block_powers(const sample* values, int count, int stride)
{
    per_block powers = per_block::Constant(count / block_size, least_block_power);
    for (int block = 0; block < powers.size(); ++block) {
        float sum = 0;
        for (int i = block * block_size; i < (block + 1) * block_size; ++i)
            sum += power(values[i * stride]);
        powers[block] += sum / block_size;
    }
    return powers;
}

per_block running_median(const per_block& powers, int reach, float floor)
{
    const int count = int(powers.size()), step = 1 + reach / 6;
    per_block medians(count), near;
    for (int first = 0; first < count; first += step) {
        const int width = std::min(count, 2 * reach + step);
        near = powers.segment(std::clamp(first - reach, 0, count - width), width);
        medians.segment(first, std::min(step, count - first)) =
            2 * (near > floor).count() < width ? floor : core::quantile(near.data(), width, 0.5);
    }
    return medians;
}

DFTCODES_WIDE stepped_fit fit_steps(const sample* values, int count, float least, float step_cost,
                                    float* variances)
{
    using lanes = float __attribute__((vector_size(32)));
    constexpr int width = sizeof(lanes) / sizeof(float), vectors = states / width;
    lanes costs[vectors], since[vectors] = {}, logs[vectors], precisions[vectors];
    std::memcpy(logs, state_logs.data(), sizeof logs);
    std::memcpy(precisions, state_precisions.data(), sizeof precisions);
    std::fill_n(costs, vectors, lanes{} + step_cost);
    costs[0][0] = 0;
    struct {
        int16_t state, since;
    } best[max_stepped];
    float lowest = 0, level_cost = 0;
    for (int i = 0; i < count; ++i) {
        const float size = power(values[i]) / least;
        const lanes stepped = lanes{} + (lowest + step_cost), now = lanes{} + float(i);
        for (int v = 0; v < vectors; ++v) {
            since[v] = costs[v] > stepped ? now : since[v];
            costs[v] = (costs[v] < stepped ? costs[v] : stepped) + (size * precisions[v] + logs[v]);
        }
        lanes low = costs[0];
        for (int v = 1; v < vectors; ++v)
            low = costs[v] < low ? costs[v] : low;
        lowest = std::min(std::min(std::min(low[0], low[1]), std::min(low[2], low[3])),
                          std::min(std::min(low[4], low[5]), std::min(low[6], low[7])));
        level_cost += size;
        if (!variances)
            continue;
        int state = 0;
        while (state + 1 < states && costs[state / width][state % width] > lowest)
            ++state;
        best[i] = {int16_t(state), int16_t(since[state / width][state % width])};
    }
    for (int end = count; variances && end > 0; end = best[end - 1].since) {
        const auto [state, first] = best[end - 1];
        std::fill(variances + first, variances + end,
                  state ? least / state_precisions[state] : least);
    }
    return {lowest, lowest >= level_cost - 1};
}

} // namespace gr::dftcodes::repair
