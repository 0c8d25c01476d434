#include "smart_invest/named_series.hpp"

#include <optional>
#include <utility>
#include <vector>

#include "model/kinds.hpp"

namespace smart_invest {
namespace {

/// Hands out each series once, so that those that nothing uses are left over.
class Unused {
public:
    explicit Unused(NamedSeries series) : left_(std::move(series)) {}

    std::optional<Series> take_if_given(const std::string& key) {
        const auto node = left_.extract(key);
        return node ? std::optional(std::move(node.mapped())) : std::nullopt;
    }

    Series take(const std::string& key) {
        std::optional<Series> series = take_if_given(key);
        if (!series) {
            throw InputError("the series '" + key + "' is missing");
        }
        return *std::move(series);
    }

    void require_none_left() const {
        if (!left_.empty()) {
            throw InputError("the system has no use for the series '" + left_.begin()->first + "'");
        }
    }

private:
    NamedSeries left_;
};

Series take_profile(Unused& unused, const std::string& plant) {
    const std::optional<Series> in_service = unused.take_if_given(plant + ".in_service");
    if (!in_service) {
        return unused.take(plant + ".profile");
    }
    const std::optional<Series> profile = unused.take_if_given(plant + ".profile");
    return profile ? Series::product(*profile, *in_service) : *in_service;
}

}  // namespace

Inputs inputs_of(const System& system, const NamedSeries& series) {
    if (series.empty()) {
        throw InputError("no series was given; a system needs at least a load");
    }
    Unused unused(series);
    const auto take_load = [&](std::size_t zone) {
        if (system.zones().empty()) {
            return unused.take("load");
        }
        const auto load = unused.take_if_given("zone." + system.zones()[zone] + ".load");
        return load ? *load : Series::perfect(std::vector(series.begin()->second.hours(), 0.0));
    };
    Inputs inputs{take_load(0)};
    for (const FollowedSeries& followed : system.series()) {
        if (followed.name == "load") {
            inputs.variable.push_back(take_load(followed.technology));
            continue;
        }
        const std::string owner = detail::key_of(system.technologies()[followed.technology]);
        inputs.variable.push_back(followed.name == "profile"
                                      ? take_profile(unused, owner)
                                      : unused.take(owner + "." + followed.name));
    }
    unused.require_none_left();
    return inputs;
}

}  // namespace smart_invest
