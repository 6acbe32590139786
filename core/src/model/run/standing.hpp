#pragma once

#include <algorithm>

#include "stemslam/result.hpp"

namespace stemslam {

inline bool is_removed(const Tree& tree) {
  return std::count(tree.flags.begin(), tree.flags.end(), TreeFlag::removed) > 0;
}
inline bool is_standing(const Tree& tree) { return !tree.felled_frame && !is_removed(tree); }

}  // namespace stemslam
