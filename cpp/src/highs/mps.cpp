#include "highs/mps.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

#include "checks.hpp"
#include "highs/band_lp.hpp"
#include "highs/highs_model.hpp"

namespace smart_invest::detail {
namespace {

/// `label`, with only characters that every MPS reader takes, then the lead and a unique number.
std::string name(std::string label, std::size_t lead, std::size_t index) {
    std::ranges::replace_if(label, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    return text(label, "_h", lead, "_", index);
}

std::vector<const char*> pointers(const std::vector<std::string>& names) {
    std::vector<const char*> result(names.size());
    std::ranges::transform(names, result.begin(), [](const auto& name) { return name.c_str(); });
    return result;
}

}  // namespace

void write_mps(const HourlyLp& lp, double objective_offset, const std::string& path) {
    if (!path.ends_with(".mps")) {
        throw InputError(path + ": the name of an MPS file must end in .mps");
    }
    BandLp bands(lp);
    bands.patch(1);

    std::vector<std::string> columns;
    for (std::size_t f = 0; f < lp.families.size(); ++f) {
        const Family& family = lp.families[f];
        for (std::size_t lead = 0; lead < lp.horizon && !bands.is_row_range(f); ++lead) {
            for (std::size_t i = 0; i < family.segment_count(); ++i) {
                columns.push_back(name(lp.labels[family.segments[i].label], lead, columns.size()));
            }
        }
    }
    std::vector<std::string> rows;
    rows.reserve(lp.rows());
    for (std::size_t row = 0; row < lp.rows(); ++row) {
        rows.push_back(name(lp.row_labels[row / lp.horizon], row % lp.horizon, row));
    }

    const std::vector<const char*> column_names = pointers(columns);
    const std::vector<const char*> row_names = pointers(rows);
    LpArrays arrays = bands.arrays();
    arrays.offset = objective_offset;
    arrays.column_names = column_names.data();
    arrays.row_names = row_names.data();
    HighsModel model;
    if (!model.pass(arrays) || !model.write(path.c_str())) {
        throw InputError(path +
                         ": cannot be written; check that its folder exists and is writable");
    }
}

}  // namespace smart_invest::detail
