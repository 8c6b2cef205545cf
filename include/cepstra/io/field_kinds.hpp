#pragma once
#include <cepstra/pipeline/detail/reflection.hpp>
