#include "highs/mps.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>
#include <random>
#include <vector>

#include "checks.hpp"
#include "highs/band_lp.hpp"
#include "highs/highs_model.hpp"

namespace smart_invest::detail {
namespace {

/// Each label, with only characters that every MPS reader takes, then the lead and a unique number.
std::vector<std::string> names(const std::vector<BandLp::Origin>& origins,
                               const std::vector<std::string>& labels) {
    std::vector<std::string> result;
    result.reserve(origins.size());
    for (const BandLp::Origin& origin : origins) {
        std::string label = labels[origin.label];
        std::ranges::replace_if(label, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
        result.push_back(text(label, "_h", origin.lead, "_", result.size()));
    }
    return result;
}

std::vector<const char*> pointers(const std::vector<std::string>& names) {
    std::vector<const char*> result(names.size());
    std::ranges::transform(names, result.begin(), [](const auto& name) { return name.c_str(); });
    return result;
}

/// HiGHS reports no error in writing, so a full disk shows only in a missing last line.
bool is_complete(const std::string& path) {
    const std::string last_line = "ENDATA\n";
    std::string end(last_line.size(), ' ');
    const auto length = static_cast<std::streamoff>(end.size());
    std::ifstream file(path);
    return file.seekg(-length, std::ios::end).read(end.data(), length) && end == last_line;
}

}  // namespace

void write_mps(const HourlyLp& lp, double objective_offset, const std::string& path) {
    if (!path.ends_with(".mps")) {
        throw InputError(path + ": the name of an MPS file must end in .mps");
    }
    BandLp bands(lp);
    bands.patch(1);

    const std::vector<std::string> columns = names(bands.column_origins, lp.labels);
    const std::vector<std::string> rows = names(bands.row_origins, lp.row_labels);
    const std::vector<const char*> column_names = pointers(columns);
    const std::vector<const char*> row_names = pointers(rows);
    LpArrays arrays = bands.arrays();
    arrays.offset = objective_offset + bands.offset();
    arrays.column_names = column_names.data();
    arrays.row_names = row_names.data();

    // Written beside `path` first, so that a failure leaves any earlier file as it was.
    const std::string draft =
        std::filesystem::path(path).replace_filename(text(".", std::random_device()(), ".mps"));
    HighsModel model;
    std::error_code failure;
    const bool drafted = model.pass(arrays) && model.write(draft.c_str()) && is_complete(draft);
    if (drafted) {
        std::filesystem::rename(draft, path, failure);
    }
    if (!drafted || failure) {
        std::filesystem::remove(draft, failure);
        throw InputError(path +
                         ": cannot be written; check that its folder exists, is writable and has "
                         "room");
    }
}

}  // namespace smart_invest::detail
