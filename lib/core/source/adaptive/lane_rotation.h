// Gathers what the channels share. Lanes are rotated in pairs, then the pairs' first lanes in
// pairs, and so on. Each stage has one angle; at 45 degrees they make a Haar transform.
#pragma once

#include "spectrum.h"

#include <array>

namespace gr::dftcodes::source {

inline constexpr int angle_bits = 6;

//! In 64ths of a half turn, for each stage.
using lane_angles = std::array<int, 10>;

int rotation_stages(int lanes);
//! Rotates by the angles that leave the least in each pair's second lane, and returns them.
lane_angles decorrelate(spectrum& frame);
void rotate(spectrum& frame, const lane_angles& angles, bool back);

} // namespace gr::dftcodes::source
