#include "highs/highs_model.hpp"

#include <Highs.h>

#include <type_traits>

namespace smart_invest::detail {
namespace {

static_assert(std::is_same_v<HighsInt, int>, "HiGHS must be built without HIGHSINT64");

/// The tie terms differ by as little as 1e-6, so the default of 1e-7 leaves too little room.
constexpr double dual_tolerance = 1e-9;

bool ok(HighsStatus status) { return status != HighsStatus::kError; }

}  // namespace

struct HighsModel::Impl {
    Highs highs;
    const std::atomic<bool>* stop = nullptr;

    [[nodiscard]] bool is_stopped() const { return stop != nullptr && stop->load(); }

    bool watch_stop() {
        const HighsCallbackFunctionType interrupt =
            [this](int /*kind*/, const std::string& /*message*/,
                   const HighsCallbackOutput* /*output*/, HighsCallbackInput* input,
                   void* /*data*/) { input->user_interrupt = is_stopped(); };
        return stop == nullptr || (ok(highs.setCallback(interrupt)) &&
                                   ok(highs.startCallback(kCallbackSimplexInterrupt)));
    }

    bool set_options() {
        return ok(highs.setOptionValue("output_flag", false)) &&
               ok(highs.setOptionValue("presolve", "off")) &&
               ok(highs.setOptionValue("solver", "simplex")) &&
               ok(highs.setOptionValue("parallel", "off")) &&
               ok(highs.setOptionValue("threads", 1)) &&
               ok(highs.setOptionValue("simplex_strategy", kSimplexStrategyDual)) &&
               // The entries are near 1 already, and a warm start is too short for exact weights to
               // pay.
               ok(highs.setOptionValue("simplex_scale_strategy", 0)) &&
               ok(highs.setOptionValue("simplex_dual_edge_weight_strategy",
                                       kSimplexEdgeWeightStrategyDevex)) &&
               ok(highs.setOptionValue("dual_feasibility_tolerance", dual_tolerance));
    }

    bool run() {
        return !is_stopped() && ok(highs.run()) &&
               highs.getModelStatus() == HighsModelStatus::kOptimal;
    }
};

HighsModel::HighsModel(const std::atomic<bool>* stop) : impl_(std::make_unique<Impl>()) {
    impl_->stop = stop;
}

HighsModel::~HighsModel() = default;

bool HighsModel::pass(const LpArrays& lp) {
    HighsLp model;
    const int entries = lp.column_start[lp.columns];
    model.num_col_ = lp.columns;
    model.num_row_ = lp.rows;
    model.offset_ = lp.offset;
    model.col_cost_.assign(lp.cost, lp.cost + lp.columns);
    model.col_lower_.assign(lp.column_lower, lp.column_lower + lp.columns);
    model.col_upper_.assign(lp.column_upper, lp.column_upper + lp.columns);
    model.row_lower_.assign(lp.row_lower, lp.row_lower + lp.rows);
    model.row_upper_.assign(lp.row_upper, lp.row_upper + lp.rows);
    model.a_matrix_.start_.assign(lp.column_start, lp.column_start + lp.columns + 1);
    model.a_matrix_.index_.assign(lp.entry_row, lp.entry_row + entries);
    model.a_matrix_.value_.assign(lp.entry_value, lp.entry_value + entries);
    if (lp.column_names != nullptr) {
        model.col_names_.assign(lp.column_names, lp.column_names + lp.columns);
        model.row_names_.assign(lp.row_names, lp.row_names + lp.rows);
    }
    return impl_->set_options() && impl_->watch_stop() &&
           ok(impl_->highs.passModel(std::move(model)));
}

bool HighsModel::set_column_bounds(int count, const int* columns, const double* lower,
                                   const double* upper) {
    return count == 0 || ok(impl_->highs.changeColsBounds(count, columns, lower, upper));
}

bool HighsModel::set_costs(int count, const int* columns, const double* costs) {
    return count == 0 || ok(impl_->highs.changeColsCost(count, columns, costs));
}

bool HighsModel::set_row_bounds(const double* lower, const double* upper) {
    return ok(impl_->highs.changeRowsBounds(0, impl_->highs.getNumRow() - 1, lower, upper));
}

bool HighsModel::take_basis(const HighsModel& other) {
    return ok(impl_->highs.setBasis(other.impl_->highs.getBasis()));
}

bool HighsModel::solve() {
    if (impl_->run()) {
        return true;
    }
    // HiGHS also refuses to run if the host program has started its scheduler with more threads.
    // And beside large costs, its perturbation of them can hide the smallest tie terms.
    Highs& highs = impl_->highs;
    const char* const perturbation = "dual_simplex_cost_perturbation_multiplier";
    const auto run_cold = [&] { return ok(highs.clearSolver()) && impl_->run(); };
    return ok(highs.setOptionValue("threads", 0)) &&
           (run_cold() || (ok(highs.setOptionValue(perturbation, 0.0)) && run_cold() &&
                           ok(highs.setOptionValue(perturbation, 1.0))));
}

int HighsModel::iterations() const { return impl_->highs.getInfo().simplex_iteration_count; }

const double* HighsModel::column_values() const {
    return impl_->highs.getSolution().col_value.data();
}

const double* HighsModel::row_values() const { return impl_->highs.getSolution().row_value.data(); }

bool HighsModel::basis_response(int row, int* variables, double* rates) {
    return ok(impl_->highs.getBasicVariables(variables)) &&
           ok(impl_->highs.getBasisInverseCol(row, rates));
}

bool HighsModel::write(const char* path) { return ok(impl_->highs.writeModel(path)); }

}  // namespace smart_invest::detail
