#include "signs.h"

#include "core/modem/frame/frame.h"

namespace gr::dftcodes::source {
namespace {

// SHAKE-128 of "dftcodes message" and "dftcodes values". They are made as the library loads, so
// that no frame allocates.
const std::vector<float> of_message =
    modem::signs_of("924416c477d570088680d20d0e5cc7c702f7fc95fff4fd4fcad0cb889538d07c"
                    "ca584f6f2bf16382d4c51a849f57306630abcb653ec701770c325026a8d56f5b"
                    "ee43aee6e3778c37eb2c140c47534779dc18a7be7d34d74f7a4f0f11a1fc0e9c"
                    "0d7ca96cb7c1848e967c43849e4e146372f8dc05721aa044611fac4d9fd559ac");
const std::vector<float> of_values =
    modem::signs_of("f44554da171c62da5c645527bd61a89ec94c8dbcfc3c7ca19f4544a4a4316ee2"
                    "cfb13f68cea4e6e26c8f3762ddc7224075c89dea1b602cdb3ef7812edb9553eb"
                    "ebf555dd164931937503ca10981537ac1e221bf8aed40d7661b37ac116c3abe9"
                    "60fb0ae3a85ece81adf083a629474f5f20316994e47fc5793cca39c35e8a8edb"
                    "f9a69e4246c0f801db599a21ce275b83b3a22497b316372a97b76760cb4c6595"
                    "4e94607cde2fc63c4cd38482a0f9f471ae4f931ff21fd7db6e877fd46f3d9c47"
                    "b19a9baaf7adf6296c82b57c8c814f01cf687e244c0382c3a7fb8f395bf591c5"
                    "bd42065dee1d68be779a7cbab39586b853c4086e48432c00f533907519ec547c");

} // namespace

const float* message_signs() { return of_message.data(); }
const float* value_signs() { return of_values.data(); }

} // namespace gr::dftcodes::source
