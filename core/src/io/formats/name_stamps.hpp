// The frame numbers or times in the names of a set of files.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace stemslam {

struct NameStamp {
  std::optional<std::int64_t> number;
  std::optional<double> time;  ///< s
};

/// One for each name, which has no folder and no extension. The names may come in any order.
std::vector<NameStamp> stamps_of_names(const std::vector<std::string>& bare_names);

}  // namespace stemslam
