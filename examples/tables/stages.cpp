// Compiles every stage's kernel. The other files are built with CEPSTRA_EXTERN_STAGES, and use
// these.

#undef CEPSTRA_EXTERN_STAGES

#include "tables.hpp"

#include <cepstra/io/library_catalogue.hpp>

namespace cepstra::tables {

const io::catalogue& stages() { return io::library_catalogue(); }

}  // namespace cepstra::tables
