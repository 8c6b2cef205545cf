#pragma once

#include <cepstra/core/error.hpp>
#include <cepstra/core/frame.hpp>
#include <cepstra/core/limits.hpp>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra::train {

/// Numbers the distinct labels in byte order, so a model does not depend on the order of its list.
class label_set {
public:
    label_set() = default;

    explicit label_set(std::vector<std::string> all) : names_(std::move(all)) {
        std::ranges::sort(names_);
        names_.erase(std::unique(names_.begin(), names_.end()), names_.end());
        if (names_.size() > limits::labels) {
            fail("there are ", names_.size(), " different labels, over the limit of ",
                 limits::labels, "; is this the right column?");
        }
    }

    [[nodiscard]] std::size_t size() const noexcept { return names_.size(); }
    [[nodiscard]] const std::vector<std::string>& names() const noexcept { return names_; }

    /// As a model holds them. They point into this set.
    [[nodiscard]] std::vector<std::string_view> views() const {
        return {names_.begin(), names_.end()};
    }

    /// `decision::none` for a name that is not here.
    [[nodiscard]] int index_of(std::string_view name) const noexcept {
        const auto found = std::lower_bound(names_.begin(), names_.end(), name);
        return found != names_.end() && *found == name ? static_cast<int>(found - names_.begin())
                                                       : decision::none;
    }

private:
    std::vector<std::string> names_;
};

}  // namespace cepstra::train
