#include "commands/export.hpp"

#include "console.hpp"
#include "model.hpp"

#include <cepstra/io/output_file.hpp>

#include <algorithm>

namespace cepstra::cli {

int export_command::run() const {
    if (!name.empty() && !io::is_namespace_name(name)) {
        throw usage_error(text("--name ", name,
                               " cannot name a C++ namespace: it is not an identifier, or C++ or "
                               "the C library has taken it"));
    }
    keep_input(model, output);
    io::header_options options{.comment = comment};
    std::string stem = io::name_of(io::path(output).stem());
    std::ranges::replace_if(
        stem, [](char c) { return c == '-' || c == ' ' || c == '.'; }, '_');
    if (!name.empty() || io::is_namespace_name(stem)) {
        options.name = name.empty() ? stem : name;
    }
    io::write_file(output, open_model(model).header_text(options));
    if (name.empty() && output != "-" && options.name != stem) {
        warn(text("'", stem, "' cannot name a C++ namespace, so the header defines ", options.name,
                  "::model; choose another name with --name"));
    }
    return 0;
}

}  // namespace cepstra::cli
