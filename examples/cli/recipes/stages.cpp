#include "model.hpp"

#include <cepstra/io/library_catalogue.hpp>

namespace cepstra::cli {

const io::catalogue& all_stages() { return io::library_catalogue(); }

}  // namespace cepstra::cli
