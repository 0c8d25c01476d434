#include <cstdlib>
#include <iostream>
#include <new>
#include <utility>
#include <vector>

#include "harness.hpp"

namespace {

thread_local std::size_t allocation_count = 0;

std::vector<std::pair<const char*, void (*)()>>& tests() {
    static std::vector<std::pair<const char*, void (*)()>> all;
    return all;
}

}  // namespace

// The sanitizers need their own operator new to see misuse of it, so they go without the count.
#ifndef SMART_INVEST_SANITIZE
void* operator new(std::size_t size) {
    ++allocation_count;
    if (void* memory = std::malloc(size == 0 ? 1 : size)) {
        return memory;
    }
    throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
#endif

std::size_t harness::allocations() { return allocation_count; }

bool harness::enrol(const char* name, void (*test)()) {
    tests().emplace_back(name, test);
    return true;
}

int main() {
    std::size_t failed = 0;
    for (const auto& [name, test] : tests()) {
        try {
            test();
        } catch (const std::exception& error) {
            ++failed;
            std::cout << "FAILED " << name << ": " << error.what() << '\n';
        }
    }
    std::cout << tests().size() - failed << " passed, " << failed << " failed\n";
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
