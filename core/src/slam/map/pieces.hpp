// Pieces: sets of frames whose poses are tied to each other.
#pragma once

#include "map/upright.hpp"

namespace stemslam {

/// Gives each guessed frame the piece of its nearest trusted neighbour, and a pose between its neighbours' where
/// both are of that piece.
void fill_guessed(Path& path);

/// Numbers the pieces in the order of their first frames, levels each, starts the first at the origin heading along
/// x, and lays the others beside it, clear of each other's view. Gives their number.
int arrange_pieces(Path& path, std::span<const Upright> upright, double range);

}  // namespace stemslam
