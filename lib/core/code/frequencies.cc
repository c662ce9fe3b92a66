#include "frequencies.h"

#include "core/numeric/checks.h"
#include "core/numeric/scalar.h"

#include <numeric>

namespace gr::dftcodes::core {
namespace {

bool contains(const std::vector<int>& values, int value)
{
    return std::find(values.begin(), values.end(), value) != values.end();
}

std::vector<int> bch_frequencies(int n, int k, bool complex)
{
    const int first = complex ? (k + 1) / 2 * 2 : k + 1;
    std::vector<int> doubled(n - k);
    for (int i = 0; i < n - k; ++i)
        doubled[i] = (first + 2 * i) % (2 * n);
    return doubled;
}

std::vector<int> listed_frequencies(int n, int k, bool complex, const std::vector<double>& listed)
{
    if (int(listed.size()) != n - k)
        refuse("parity must list n - k = ", n - k, " frequencies, not ", listed.size());
    std::vector<int> doubled;
    for (double frequency : listed) {
        if (!std::isfinite(frequency) || std::remainder(frequency, 0.5) != 0)
            refuse("parity frequencies must be whole or half numbers, not ", frequency);
        const int value = modulo(std::lround(2 * std::fmod(frequency, n)), 2 * n);
        if (contains(doubled, value))
            refuse("parity frequency ", frequency, " is there twice, modulo n");
        if (!doubled.empty() && (value - doubled[0]) % 2)
            refuse("parity frequencies must be all whole or all half numbers");
        doubled.push_back(value);
    }
    for (int value : doubled)
        if (!complex && !contains(doubled, modulo(-value, 2 * n)))
            refuse("a real code needs parity frequencies in pairs f and n - f: ", value / 2.0,
                   " lacks ", n - value / 2.0, "; add it, or use field='complex'");
    return doubled;
}

// Negative frequencies first, so that the BCH code interpolates its message. The two frequencies
// that are their own mirror go in the middle.
std::vector<int> mirrored_order(int n, const std::vector<int>& ascending)
{
    std::vector<int> ordered;
    std::copy_if(ascending.begin(), ascending.end(), std::back_inserter(ordered),
                 [n](int f) { return f > n; });
    std::copy_if(ascending.begin(), ascending.end(), std::back_inserter(ordered),
                 [n](int f) { return f % n == 0; });
    std::copy_if(ascending.begin(), ascending.end(), std::back_inserter(ordered),
                 [n](int f) { return f > 0 && f < n; });
    return ordered;
}

int even_spacing(int n, const std::vector<int>& parity)
{
    const int step = parity.size() > 1 ? modulo(parity[1] - parity[0], 2 * n) : 2;
    for (size_t i = 1; i < parity.size(); ++i)
        if (modulo(parity[i] - parity[i - 1], 2 * n) != step)
            return 0;
    return std::gcd(step / 2, n) == 1 ? step / 2 : 0;
}

} // namespace

frequency_plan plan_frequencies(int n, int k, bool complex, const code::parity_choice& parity,
                                int stride)
{
    check_range("stride", stride, 1, n - 1);
    if (std::gcd(stride, n) != 1)
        refuse("stride must share no factor with n = ", n, ", but ", stride, " does");

    frequency_plan plan;
    plan.n = n;
    if (const auto* name = std::get_if<std::string>(&parity)) {
        check_choice("parity, unless it is a list,", *name, {"bch", "spread"});
        plan.checks =
            *name == "bch" ? bch_frequencies(n, k, complex) : spread_frequencies(n, k, complex);
    } else {
        plan.checks = listed_frequencies(n, k, complex, std::get<std::vector<double>>(parity));
    }

    for (int f = plan.checks[0] % 2; f < 2 * n; f += 2)
        if (!contains(plan.checks, f))
            plan.message.push_back(f);

    const int step = even_spacing(n, plan.checks);
    for (int i = 0; i < k; ++i)
        plan.checks.push_back(step ? (plan.checks.back() + 2 * step) % (2 * n) : plan.message[i]);
    if (!complex)
        plan.message = mirrored_order(n, plan.message);

    plan.step = step * stride % n;
    for (auto* frequencies : {&plan.checks, &plan.message})
        for (int& f : *frequencies)
            f = f * stride % (2 * n);
    return plan;
}

} // namespace gr::dftcodes::core
