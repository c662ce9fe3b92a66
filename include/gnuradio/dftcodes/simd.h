#pragma once

#include <gnuradio/dftcodes/api.h>

#include <string>
#include <vector>

namespace gr::dftcodes {

//! The instruction sets that both this build and this CPU have, fastest first.
DFTCODES_API std::vector<std::string> instruction_sets();

//! The instruction set that the kernels run on now.
DFTCODES_API std::string instruction_set();

//! Forces an instruction set for the whole process. Call it while nothing else is coding.
DFTCODES_API void use_instruction_set(const std::string& name);

} // namespace gr::dftcodes
