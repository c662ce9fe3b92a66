#include "search_tree.h"

#include "core/numeric/random.h"

#include <utility>

namespace gr::dftcodes::core {

template <class S>
search_tree<S>::search_tree(const check_space& space)
    : d_space(space), d_width(space.width), d_scratch(space.dimension + 1), d_keys(space.n),
      d_fresh_leverage(space.width, taken), d_vectors(space.n + 1), d_weights(space.n + 1),
      d_inverse(size_t(space.dimension) * space.dimension),
      d_solution{0, std::vector<int>(space.n), std::vector<S>(space.n),
                 std::vector<double>(space.n)}
{
    // The padding keeps the rows of a long code from falling on the same cache lines.
    const size_t planar = d_width * parts<S>,
                 node_size = 2 * planar + 2 * d_width + 3 * simd::batch;
    constexpr size_t spare_bytes = 8 << 20;
    const size_t spare =
        std::min<size_t>(spare_bytes / (node_size * sizeof(double)), 256 * size_t(space.dimension));
    d_nodes.resize(first_spare() + spare);
    d_storage = aligned_array<double>(d_nodes.size() * node_size);
    for (size_t i = 0; i < d_nodes.size(); ++i) {
        d_nodes[i].row = &d_storage[i * node_size];
        d_nodes[i].match = d_nodes[i].row + planar;
        d_nodes[i].leverage = d_nodes[i].match + planar;
        d_nodes[i].gains = d_nodes[i].leverage + d_width;
    }
    random_bits random(0);
    for (int p = 0; p < space.n; ++p) {
        d_keys[p] = random.next();
        if (space.searchable[p])
            d_fresh_leverage[p] = 0;
    }
}

template <class S>
int search_tree<S>::start(const word<S>& received, const search_model& model)
{
    d_model = model;
    d_scale = half<S> / model.noise;
    d_offset = half<S> * std::log(model.loading) + model.log_odds;
    d_work = 0;

    node& root = d_nodes[0];
    const int n = d_space.n;
    const double* samples = as_parts(received.samples);
    for (int part = 0; part < parts<S>; ++part)
        for (int p = 0; p < n; ++p)
            root.match[part * d_width + p] =
                (1 - model.ridge) * received.checks[part * d_width + p] +
                model.ridge * samples[p * parts<S> + part];
    const double diagonal = d_diagonal =
        (1 - model.ridge) * d_space.projector_diagonal() + model.ridge;
    for (int p = 0; p < d_width; ++p)
        root.leverage[p] = d_fresh_leverage[p] + diagonal;
    root.parent = -1;
    root.size = 0;
    root.score = 0;
    root.hash = 0;
    rescore(root, nullptr, 0, 0, 0, root);

    for (d_base = 0; d_base < received.erased_count; ++d_base)
        grow(d_base, received.erased[d_base], d_base + 1, true);
    return d_path_end = d_base;
}

template <class S>
void search_tree<S>::rescore(const node& from, const S* weights, int count, S match_weight,
                             double leverage_weight, node& to) const
{
    const simd::rescored found =
        simd::rescore({d_width, is_complex<S>, d_vectors.data(), as_parts(weights), count, to.row,
                       from.match, from.leverage, match_weight, leverage_weight, to.match,
                       to.leverage, to.gains, d_model.loading, d_scale, half<S>, d_offset});
    to.best = simd::position_of(found.best_gain);
    to.least_leverage = found.least_leverage;
}

template <class S>
void search_tree<S>::grow(int parent, int position, int id, bool erasure)
{
    node& from = d_nodes[parent];
    node& to = d_nodes[id];

    int count = 0;
    double pivot = d_diagonal;
    for (int up = parent; up > 0; up = d_nodes[up].parent, ++count) {
        d_vectors[count] = d_nodes[up].row;
        d_weights[count] = -conjugate(planar_at<S>(d_nodes[up].row, d_width, position));
        pivot -= energy(d_weights[count]);
    }
    // B is at least ridge * I, whatever rounding says.
    pivot = std::max({pivot, d_model.ridge, 1e-15}) + (erasure ? 0 : d_model.loading);
    to.root = std::sqrt(pivot);
    const double reciprocal = 1 / to.root;

    // The ridge's share of B's column lies at `position` alone, which is never read again.
    d_vectors[count] = d_space.doubles.projector.column(position);
    d_weights[count++] = 1 - d_model.ridge;
    for (int i = 0; i < count; ++i)
        d_weights[i] *= reciprocal;
    d_work += double(count + 8) * d_width * parts<S> * parts<S>;

    to.amplitude = planar_at<S>(from.match, d_width, position) * reciprocal;
    const double leverage = std::exchange(from.leverage[position], taken);
    rescore(from, d_weights.data(), count, -to.amplitude, -1, to);
    from.leverage[position] = leverage;

    to.parent = parent;
    to.position = position;
    to.size = from.size + !erasure;
    to.hash = from.hash ^ d_keys[position];
    to.score = from.score + d_scale * energy(to.amplitude) +
               (erasure ? -half<S> * std::log(pivot / d_model.noise)
                        : d_offset - half<S> * std::log(pivot));
}

template <class S>
int search_tree<S>::advance(int id, int position)
{
    extend(id, position, id + 1);
    return d_path_end = id + 1;
}

template <class S>
int search_tree<S>::follow(const int* positions, int size)
{
    int id = d_base;
    for (int i = 0; i < size; ++i)
        id = id < d_path_end && d_nodes[id + 1].position == positions[i]
                 ? id + 1
                 : advance(id, positions[i]);
    return id;
}

template <class S>
void search_tree<S>::list(int id, int* positions) const
{
    for (; d_nodes[id].size > 0; id = d_nodes[id].parent)
        positions[d_nodes[id].size - 1] = d_nodes[id].position;
}

template <class S>
const typename search_tree<S>::solution& search_tree<S>::solve(int id)
{
    const int size = d_solution.size = id;
    const node* members = &d_nodes[1];
    for (int i = 0; i < size; ++i) {
        d_solution.positions[i] = members[i].position;
        for (int l = 0; l < i; ++l)
            d_weights[l] = planar_at<S>(members[l].row, d_width, members[i].position);
        const double reciprocal = 1 / members[i].root;
        inverse(i, i) = reciprocal;
        for (int column = 0; column < i; ++column) {
            S sum{};
            for (int l = column; l < i; ++l)
                sum -= d_weights[l] * inverse(l, column);
            inverse(i, column) = sum * reciprocal;
        }
    }
    for (int i = 0; i < size; ++i) {
        S value{};
        for (int l = i; l < size; ++l)
            value += conjugate(inverse(l, i)) * members[l].amplitude;
        d_solution.values[i] = value;
        d_solution.noise_gains[i] = energy(&inverse(i, i), size - i);
    }
    d_work += double(size) * size * size * parts<S> * parts<S>;
    return d_solution;
}

template <class S>
double search_tree<S>::drop(int id, int i, int& best_swap)
{
    node& scratch = d_nodes[d_scratch];
    const int count = d_solution.size - i;
    for (int l = 0; l < count; ++l)
        d_vectors[l] = d_nodes[1 + i + l].row;
    d_work += double(count + 8) * d_width * parts<S> * parts<S>;

    const double pivot = 1 / d_solution.noise_gains[i];
    const S value = d_solution.values[i];
    rescore(d_nodes[id], &inverse(i, i), count, value * pivot, pivot, scratch);
    best_swap = scratch.best;
    return half<S> * rough_log(pivot) - d_scale * energy(value) * pivot - d_offset;
}

template class search_tree<double>;
template class search_tree<cplx>;

} // namespace gr::dftcodes::core
