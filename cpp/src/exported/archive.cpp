#include "exported/archive.hpp"

#include <array>

#include "checks.hpp"

namespace smart_invest::detail {

std::uint64_t checksum(std::string_view bytes) {
    std::uint64_t hash = 0xcbf29ce484222325;
    for (const char byte : bytes) {
        hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
    }
    return hash;
}

void damaged(std::string_view how) {
    throw InputError(text("the file is damaged (", how, "); export it again"));
}

void Writer::write_word(std::uint64_t word) {
    std::array<char, word_bytes> little_endian{};
    for (char& byte : little_endian) {
        byte = static_cast<char>(word & 0xffU);
        word >>= 8U;
    }
    bytes.append(little_endian.data(), little_endian.size());
}

std::string_view Reader::read_bytes(std::uint64_t count) {
    if (count > left_.size()) {
        damaged("it ends too soon");
    }
    const std::string_view bytes = left_.substr(0, count);
    left_.remove_prefix(count);
    return bytes;
}

std::uint64_t Reader::read_word(std::uint64_t most) {
    const std::string_view little_endian = read_bytes(word_bytes);
    std::uint64_t word = 0;
    for (std::size_t i = 0; i < word_bytes; ++i) {
        word |= std::uint64_t{static_cast<unsigned char>(little_endian[i])} << (8 * i);
    }
    if (word > most) {
        damaged("it holds a choice that does not exist");
    }
    return word;
}

}  // namespace smart_invest::detail
