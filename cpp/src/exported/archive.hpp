#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

// The bytes of an exported file. Every number is a little-endian word of 8 bytes, and every list or
// text follows its length. A Writer and a Reader are called alike, so that each struct lists its
// fields once, in a function `fields(archive, value)`.
namespace smart_invest::detail {

inline constexpr std::size_t word_bytes = 8;

/// FNV-1a, of 64 bits.
std::uint64_t checksum(std::string_view bytes);

/// Throws InputError, which says that the file is damaged and how.
[[noreturn]] void damaged(std::string_view how);

template <typename T>
concept Word = std::is_integral_v<T> || std::is_enum_v<T>;

class Writer {
public:
    template <typename... Values>
    void operator()(const Values&... values) {
        (write(values), ...);
    }

    /// An enumeration whose values run from 0 to `last`.
    template <typename Enum>
    void choice(Enum value, Enum /*last*/) {
        write(value);
    }

    /// Whether the file has the fields that a format version added. It writes the latest.
    static bool has(std::uint64_t /*version*/) { return true; }

    std::string bytes;

private:
    void write_word(std::uint64_t word);

    void write(Word auto value) { write_word(static_cast<std::uint64_t>(value)); }
    void write(double value) { write_word(std::bit_cast<std::uint64_t>(value)); }
    void write(const std::string& text) {
        write(text.size());
        bytes += text;
    }

    template <typename T>
    void write(const std::vector<T>& values) {
        write(values.size());
        for (const T& value : values) {
            write(value);
        }
    }

    template <typename T>
    void write(const std::optional<T>& value) {
        write(value.has_value());
        if (value) {
            write(*value);
        }
    }

    template <typename... Kinds>
    void write(const std::variant<Kinds...>& value) {
        write(value.index());
        std::visit([this](const auto& kind) { this->write(kind); }, value);
    }

    /// Takes a copy, since `fields` also serves to fill a struct.
    template <typename Struct>
        requires std::is_class_v<Struct>
    void write(Struct value) {
        fields(*this, value);
    }
};

/// No input makes it read past the end, or take memory out of proportion to its bytes.
class Reader {
public:
    explicit Reader(std::string_view bytes, std::uint64_t version = 1)
        : left_(bytes), version_(version) {}

    template <typename... Values>
    void operator()(Values&... values) {
        (read(values), ...);
    }

    template <typename Enum>
    void choice(Enum& value, Enum last) {
        value = static_cast<Enum>(read_word(static_cast<std::uint64_t>(last)));
    }

    [[nodiscard]] bool has(std::uint64_t version) const { return version <= version_; }
    [[nodiscard]] bool is_at_end() const { return left_.empty(); }

private:
    std::string_view read_bytes(std::uint64_t count);
    std::uint64_t read_word(std::uint64_t most = UINT64_MAX);

    void read(bool& value) { value = read_word(1) == 1; }
    void read(std::unsigned_integral auto& value) { value = read_word(); }
    void read(double& value) { value = std::bit_cast<double>(read_word()); }
    void read(std::string& text) { text = read_bytes(read_word()); }

    template <typename T>
    void read(std::vector<T>& values) {
        values.clear();
        // Grown as it is read, since the length may be a lie.
        for (std::uint64_t count = read_word(); count > 0; --count) {
            read(values.emplace_back());
        }
    }

    template <typename T>
    void read(std::optional<T>& value) {
        value.reset();
        if (read_word(1) == 1) {
            read(value.emplace());
        }
    }

    template <typename... Kinds>
    void read(std::variant<Kinds...>& value) {
        const std::uint64_t index = read_word(sizeof...(Kinds) - 1);
        std::uint64_t place = 0;
        ((place++ == index ? read(value.template emplace<Kinds>()) : void()), ...);
    }

    template <typename Struct>
        requires std::is_class_v<Struct>
    void read(Struct& value) {
        fields(*this, value);
    }

    std::string_view left_;
    std::uint64_t version_;
};

}  // namespace smart_invest::detail
