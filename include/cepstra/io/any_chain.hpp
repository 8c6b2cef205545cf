#pragma once

#include <cepstra/io/catalogue.hpp>
#include <cepstra/pipeline/detail/any_chain.hpp>

namespace cepstra::io {

using cepstra::detail::any_chain;
using cepstra::detail::any_stage;

}  // namespace cepstra::io
