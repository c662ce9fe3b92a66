// Parameter checks. Each failure says what to change.
#pragma once

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::dftcodes::core {

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    throw std::invalid_argument(text.str());
}

inline void check_variance(const char* name, double value)
{
    if (!(value >= 0 && std::isfinite(value)))
        refuse(name, " must be finite and 0 or more, not ", value);
}

inline void check_share(const char* name, double value)
{
    if (!(value >= 0 && value <= 1))
        refuse(name, " must be between 0 and 1, not ", value);
}

inline void check_range(const char* name, long value, long lowest, long highest)
{
    if (value < lowest || value > highest)
        refuse(name, " must be between ", lowest, " and ", highest, ", not ", value);
}

inline void check_choice(const char* name, const std::string& value,
                         const std::vector<std::string>& choices)
{
    if (std::find(choices.begin(), choices.end(), value) != choices.end())
        return;
    std::string listed;
    for (const auto& choice : choices)
        listed += (listed.empty() ? "'" : ", '") + choice + "'";
    refuse(name, " must be one of ", listed, ", not '", value, "'");
}

inline void check_positions(const char* name, const std::vector<int>& positions, int n)
{
    std::vector<bool> seen(n);
    for (int position : positions) {
        check_range(name, position, 0, n - 1);
        if (seen[position])
            refuse(name, " must all differ, but ", position, " is there twice");
        seen[position] = true;
    }
}

} // namespace gr::dftcodes::core
