#pragma once

#include <numeric>
#include <span>
#include <vector>

namespace stemslam {

/// Items grouped by a small integer key, in one array. Read it once every announced item has been added.
template <class Item>
class Buckets {
 public:
  /// `keys` announces the key of every item to come; negative ones are ignored.
  Buckets(std::span<const int> keys, std::size_t count) : starts_(count + 2) {
    for (const int key : keys) {
      if (key >= 0) ++starts_[key + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
  }

  void add(std::size_t key, const Item& item) { items_[starts_[key + 1]++] = item; }

  [[nodiscard]] std::span<const Item> operator[](std::size_t key) const {
    return std::span(items_).subspan(starts_[key], starts_[key + 1] - starts_[key]);
  }

  /// By rising key.
  [[nodiscard]] std::span<const Item> all() const { return items_; }

 private:
  std::vector<std::size_t> starts_;
  std::vector<Item> items_;
};

}  // namespace stemslam
