#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <vector>

#include "run/greedy.hpp"
#include "run/month.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::detail {

/// One run over the whole span, in parts that threads can share. It checks no input.
class SpanRun {
public:
    /// A greedy run takes no neighbours.
    SpanRun(const System& system, const Inputs& inputs, const Options& options,
            std::vector<Neighbour> neighbours = {});
    SpanRun(const SpanRun&) = delete;
    SpanRun(SpanRun&&) = delete;
    SpanRun& operator=(const SpanRun&) = delete;
    SpanRun& operator=(SpanRun&&) = delete;
    ~SpanRun() = default;

    [[nodiscard]] std::size_t parts() const { return borders_.size(); }
    void run(std::size_t part);

    /// Once every part has run.
    [[nodiscard]] Result finish();

    /// A neighbour's totals, after finish(). There are none if it was lost.
    [[nodiscard]] std::optional<Totals> totals_of(std::size_t neighbour) const;

private:
    struct Border {
        std::atomic<int> sides_run = 0;  ///< Of a month and the one before.
        /// Where it ended before it was carried, so that carrying it cannot disturb the next.
        Month::States first_end;
    };

    void reach_border(std::size_t month);
    void join_months();

    Month::Context context_;
    std::size_t hours_;
    Result result_;
    Totals sums_;  ///< Before the books are closed.
    bool cyclic_;  ///< Whether the warm-up holds a whole pass over the span.
    std::optional<Greedy> greedy_;
    bool exact_ = false;
    std::vector<Period> periods_;
    std::vector<Month> months_;
    std::vector<Border> borders_;
};

}  // namespace smart_invest::detail
