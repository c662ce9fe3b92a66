#include "locator.h"

namespace gr::dftcodes::core {

using factory = std::unique_ptr<locator>(int n, int max_length);
factory make_pgz, make_pgz_ls, make_music, make_esprit, make_syndrome_repair, make_extended,
    make_generalized, make_generalized_extended;
std::unique_ptr<locator> make_trigonometric_music(const code::tables&, int max_length,
                                                  bool extended);

const std::vector<locator_entry>& locator_registry()
{
    static const std::vector<locator_entry> entries = {
        {"pgz", make_pgz, false},
        {"pgz-ls", make_pgz_ls, false},
        {"music", make_music, false, make_trigonometric_music},
        {"esprit", make_esprit, false},
        {"syndrome-repair", make_syndrome_repair, false},
        {"extended", make_extended, true, make_trigonometric_music},
        {"generalized", make_generalized, false},
        {"generalized-extended", make_generalized_extended, true},
    };
    return entries;
}

const locator_entry* find_locator(const std::string& name)
{
    for (const auto& entry : locator_registry())
        if (entry.name == name)
            return &entry;
    return nullptr;
}

} // namespace gr::dftcodes::core
