#pragma once
#include <cepstra/train/detail/object_pool.hpp>
