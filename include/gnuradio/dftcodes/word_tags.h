#pragma once

#include <string>

namespace gr::dftcodes {

//! The keys of the stream tags that cut a stream into words. An empty key is not looked for.
struct word_tags {
    //! Starts a packet of that many samples, which is padded to whole words. It is rescaled.
    std::string length = "packet_len";
    //! Starts a word. The word before it is padded.
    std::string start = "word_start";
    //! Holds a packet's length before padding. An encoder adds it, and a decoder cuts to it.
    std::string payload = "";
};

} // namespace gr::dftcodes
