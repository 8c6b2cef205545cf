#pragma once

#include <initializer_list>
#include <string>
#include <vector>

namespace bench {

/// A row of the table that ends a run: the time per item of one case over that of another.
struct ratio {
    std::string of;
    std::string over;
};

inline std::vector<ratio>& ratios() {
    static std::vector<ratio> all;
    return all;
}

/// At namespace scope, adds rows. A row appears if both of its cases ran.
struct compare {
    compare(std::initializer_list<ratio> rows) { ratios().insert(ratios().end(), rows); }
};

}  // namespace bench
