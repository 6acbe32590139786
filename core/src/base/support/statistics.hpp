#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace stemslam {

template <class T>
constexpr T square(T value) {
  return value * value;
}

/// The value that `share` of the values lie below, or 0 when there are none. Reorders `values`.
template <class T>
T quantile(std::vector<T>& values, double share) {
  if (values.empty()) return T{};
  const auto rank = std::min(values.size() - 1, static_cast<std::size_t>(share * static_cast<double>(values.size())));
  std::nth_element(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(rank), values.end());
  return values[rank];
}

template <class T>
T median(std::vector<T>& values) {
  return quantile(values, 0.5);
}

}  // namespace stemslam
