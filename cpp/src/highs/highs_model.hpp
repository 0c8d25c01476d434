#pragma once

#include <atomic>
#include <memory>

// The only code that sees HiGHS. Its source may be compiled with another std::string ABI than the
// rest of the library, so nothing here may mention a string or throw.
namespace smart_invest::detail {

/// An LP in compressed columns: minimise cost * x + offset, within row and column bounds.
struct LpArrays {
    int columns = 0;
    int rows = 0;
    const double* cost = nullptr;
    const double* column_lower = nullptr;
    const double* column_upper = nullptr;
    const double* row_lower = nullptr;
    const double* row_upper = nullptr;
    const int* column_start = nullptr;
    const int* entry_row = nullptr;
    const double* entry_value = nullptr;
    double offset = 0;
    const char* const* column_names = nullptr;
    const char* const* row_names = nullptr;
};

/// One HiGHS instance, set up for a serial, warm-started dual simplex. Calls return success.
class HighsModel {
public:
    /// A solve fails soon after `stop` is set.
    explicit HighsModel(const std::atomic<bool>* stop = nullptr);
    HighsModel(const HighsModel&) = delete;
    HighsModel(HighsModel&&) = delete;
    HighsModel& operator=(const HighsModel&) = delete;
    HighsModel& operator=(HighsModel&&) = delete;
    ~HighsModel();

    [[nodiscard]] bool pass(const LpArrays& lp);
    [[nodiscard]] bool set_column_bounds(int count, const int* columns, const double* lower,
                                         const double* upper);
    [[nodiscard]] bool set_costs(int count, const int* columns, const double* costs);
    [[nodiscard]] bool set_row_bounds(const double* lower, const double* upper);

    [[nodiscard]] bool take_basis(const HighsModel& other);

    /// Solves from the kept basis, and if that fails, from none.
    [[nodiscard]] bool solve();
    [[nodiscard]] int iterations() const;
    [[nodiscard]] const double* column_values() const;
    [[nodiscard]] const double* row_values() const;

    /// How the basic variables move as a row's bounds rise by 1. `variables` gets the column of
    /// each, or -1 - row for a row's logical.
    [[nodiscard]] bool basis_response(int row, int* variables, double* rates);

    [[nodiscard]] bool write(const char* path);

private:
    struct Impl;

    std::unique_ptr<Impl> impl_;
};

}  // namespace smart_invest::detail
