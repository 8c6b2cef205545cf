#pragma once
#include <cepstra/io/any_chain.hpp>
