// Compiles every stage's kernel, and the trainers of networks. The other files are built with
// CEPSTRA_EXTERN_STAGES, and use these.

#undef CEPSTRA_EXTERN_STAGES

#include "tables.hpp"

#include <cepstra/io/library_catalogue.hpp>
#include <cepstra/train/event_learner.hpp>

namespace cepstra {

template stored<classify::network> train::detail::descend<>(const classify::network&, std::size_t,
                                                            const descent_options&,
                                                            const excerpt_source&);
template stored<learn::events::stages>
learn::events::fit<>(std::span<const train::marked_frames* const>, const layout&,
                     const train::label_set&) const;

}  // namespace cepstra

namespace cepstra::tables {

const io::catalogue& stages() { return io::library_catalogue(); }

}  // namespace cepstra::tables
