#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

// Four doubles at a time, in the compiler's portable vector types. The same operations run in the
// same order with or without AVX2, so every machine gets the same bits.
namespace smart_invest::detail {

inline constexpr std::size_t lanes = 4;
inline constexpr std::size_t word_bits = 64;

using Lanes [[gnu::vector_size(32)]] = double;
using UnalignedLanes [[gnu::vector_size(32), gnu::aligned(8)]] = double;
/// The result of comparing Lanes: all ones where true.
using Flags = decltype(Lanes{} < Lanes{});
using Word = std::int64_t;

constexpr std::size_t round_up(std::size_t count, std::size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

/// Keeps Lanes from straddling cache lines.
template <typename T>
struct LineAllocator {
    using value_type = T;
    static constexpr std::align_val_t line{64};

    LineAllocator() = default;
    template <typename U>
    explicit LineAllocator(const LineAllocator<U>& /*other*/) {}

    T* allocate(std::size_t count) {
        return static_cast<T*>(operator new(count * sizeof(T), line));
    }
    void deallocate(T* memory, std::size_t /*count*/) { operator delete(memory, line); }
    bool operator==(const LineAllocator&) const = default;
};

template <typename T>
using Aligned = std::vector<T, LineAllocator<T>>;

// These are always inlined: how Lanes are passed to a function depends on the instruction set.

[[gnu::always_inline]] inline Lanes load(const double* from) {
    return Lanes{from[0], from[1], from[2], from[3]};
}

[[gnu::always_inline]] inline Flags load(const Word* from) {
    return Flags{from[0], from[1], from[2], from[3]};
}

[[gnu::always_inline]] inline void store(double* to, const Lanes& value) {
    // A vector of doubles may alias a double and nothing else, which memcpy would not promise.
    *reinterpret_cast<UnalignedLanes*>(to) = value;  // NOLINT(*-reinterpret-cast)
}

/// For runs so short that calling the library would cost more than the copy.
[[gnu::always_inline]] inline void copy(const double* from, std::size_t count, double* to) {
    if (count >= lanes) {
        for (std::size_t i = 0; i + lanes < count; i += lanes) {
            store(to + i, load(from + i));
        }
        store(to + count - lanes, load(from + count - lanes));
    } else if (count > 0) {
        to[0] = from[0];
        to[count / 2] = from[count / 2];
        to[count - 1] = from[count - 1];
    }
}

[[gnu::always_inline]] inline Lanes all(double value) { return Lanes{value, value, value, value}; }

[[gnu::always_inline]] inline Lanes min(const Lanes& a, const Lanes& b) { return a < b ? a : b; }

[[gnu::always_inline]] inline Lanes max(const Lanes& a, const Lanes& b) { return a > b ? a : b; }

/// `value` where `flags` is true, and 0 elsewhere.
[[gnu::always_inline]] inline Lanes where(const Flags& flags, const Lanes& value) {
    return __builtin_bit_cast(Lanes, flags & __builtin_bit_cast(Flags, value));
}

[[gnu::always_inline]] inline Lanes abs(const Lanes& value) {
    return where(Flags{} + INT64_MAX, value);
}

[[gnu::always_inline]] inline double sum(const Lanes& value) {
    return (value[0] + value[2]) + (value[1] + value[3]);
}

[[gnu::always_inline]] inline Word any(const Flags& flags) {
    return (flags[0] | flags[2]) | (flags[1] | flags[3]);
}

// The sanitizers take minutes over a fully inlined copy, and find the same in the portable one.
#if defined(__x86_64__) && !defined(SMART_INVEST_SANITIZE)
/// All of `work` again, compiled for the wider registers.
template <typename Work>
[[gnu::target("avx2,bmi"), gnu::flatten]] bool with_avx2(const Work& work) {
    return work();
}

template <typename Work>
bool with_widest_vectors(const Work& work) {
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
    return has_avx2 ? with_avx2(work) : work();
}
#else
template <typename Work>
bool with_widest_vectors(const Work& work) {
    return work();
}
#endif

/// Calls `visit` with the index of each set bit.
template <typename Visit>
[[gnu::always_inline]] inline void for_each_bit(Word bits, Visit visit) {
    for (auto left = static_cast<std::uint64_t>(bits); left != 0; left &= left - 1) {
        visit(static_cast<std::size_t>(std::countr_zero(left)));
    }
}

/// Calls `visit(i)` for each i below `count`, a multiple of the lanes, that is flagged.
/// `test(i, flags)` sets the flags of i to i + 3.
template <typename Test, typename Visit>
[[gnu::always_inline]] inline void for_each_flagged(std::size_t count, Test test, Visit visit) {
    for (std::size_t first = 0; first < count; first += word_bits) {
        Flags found{};
        Flags bits{1, 2, 4, 8};
        for (std::size_t i = first; i < std::min(first + word_bits, count); i += lanes) {
            Flags flags;
            test(i, flags);
            found |= flags & bits;
            bits <<= lanes;
        }
        for_each_bit(any(found), [&](std::size_t bit) { visit(first + bit); });
    }
}

}  // namespace smart_invest::detail
