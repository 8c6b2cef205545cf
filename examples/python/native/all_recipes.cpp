#include "tables.hpp"

#include <cepstra/io/named_recipes.hpp>

namespace cepstra::python {

std::span<const io::named_recipe> all_recipes() { return io::named_recipes(); }

io::any_model model_in(const io::model_document& document) {
    return io::open_model(document, all_stages());
}

}  // namespace cepstra::python
