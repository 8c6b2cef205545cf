#pragma once

// The library's tables of types. Each takes minutes to compile, and so has a file to itself.

#include <span>

namespace cepstra::io {
class any_model;
class catalogue;
class model_document;
struct named_recipe;
}

namespace cepstra::python {

const io::catalogue& all_stages();
std::span<const io::named_recipe> all_recipes();
io::any_model model_in(const io::model_document& document);

}  // namespace cepstra::python
