// A program outside the module, which links against an installed copy and removes one impulse.
#include <gnuradio/dftcodes/decoder.h>

#include <iostream>

int main()
{
    using namespace gr::dftcodes;
    const auto shared = std::make_shared<const code>(10, 4);
    const std::vector<double> message = {1, 2, 3, 4};
    std::vector<double> word(10), decoded(4);
    shared->encode(message.data(), 1, word.data());
    word[7] += 100;

    decoder_buffers<double> buffers;
    buffers.received = word.data();
    buffers.message = decoded.data();
    decoder(shared).decode(buffers, 1);
    for (double sample : decoded)
        std::cout << sample << '\n';
}
