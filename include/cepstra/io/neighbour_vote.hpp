#pragma once

#include <cepstra/classify/neighbour_vote.hpp>
