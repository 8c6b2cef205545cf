#include "tables.hpp"

#include <cepstra/io/library_catalogue.hpp>

namespace cepstra::python {

const io::catalogue& all_stages() { return io::library_catalogue(); }

}  // namespace cepstra::python
