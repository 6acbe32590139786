// The nearest stem in the horizontal plane, within a fixed reach.
#pragma once

#include <array>
#include <vector>

#include "geometry/cloud.hpp"

namespace stemslam {

/// A flat grid of cells two reaches wide. Each stem is filed in the four cells that its reach touches, so a query
/// reads one cell, eight stems at a time. The grid wraps around, so its size follows the count and not the extent.
class StemIndex {
 public:
  struct Neighbours {
    Int4 stem;       ///< -1 where none is within reach
    Float4 squared;  ///< m^2; the square of the reach where none is
  };

  StemIndex() = default;
  StemIndex(const Cloud& stems, double reach);

  [[nodiscard]] double reach() const { return reach_; }

  /// Answers four queries.
  [[nodiscard]] Neighbours nearest(Float4 x, Float4 y) const {
    const Int4 cells = cell_of(floor_lanes(x * per_cell_), floor_lanes(y * per_cell_));
    Neighbours found{};
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const Bucket* bucket = &buckets_[heads_[cells[lane]]];
      Candidate best = bucket->nearest(x[lane], y[lane]);
      while (bucket->next != 0) {
        bucket = &buckets_[bucket->next];
        const Candidate other = bucket->nearest(x[lane], y[lane]);
        if (other.squared < best.squared) best = other;
      }
      found.stem[lane] = best.stem;
      found.squared[lane] = best.squared;
    }
    const Float4 limit = splat(reach_ * reach_);
    return {found.stem | (found.squared >= limit), lesser(found.squared, limit)};
  }

 private:
  static constexpr std::int32_t slots = 8;
  static constexpr float nowhere = 1e15F;

  struct Candidate {
    std::int32_t stem;
    float squared;
  };

  struct Bucket {
    std::array<float, slots> x{nowhere, nowhere, nowhere, nowhere, nowhere, nowhere, nowhere, nowhere};
    std::array<float, slots> y{};
    std::array<std::int32_t, slots> stem{};
    std::int32_t filled = 0;
    std::int32_t next = 0;

    [[nodiscard]] Candidate nearest(float at_x, float at_y) const {
      // The slot rides in the lowest bits of its distance, so one minimum finds both.
      const auto tagged = [&](std::int32_t first) {
        const Float4 dx = load(&x[first]) - at_x;
        const Float4 dy = load(&y[first]) - at_y;
        return from_bits((bits(dx * dx + dy * dy + 1e-20F) & -slots) | (Int4{0, 1, 2, 3} + first));
      };
      const float squared = least(lesser(tagged(0), tagged(4)));
      return {stem[__builtin_bit_cast(std::int32_t, squared) & (slots - 1)], squared};
    }
  };

  [[nodiscard]] Int4 cell_of(Int4 column, Int4 row) const {
    const std::int32_t mask = (1 << side_bits_) - 1;
    return (column & mask) | ((row & mask) << side_bits_);
  }

  float reach_ = 1;
  float per_cell_ = 1;
  int side_bits_ = 0;
  std::vector<std::int32_t> heads_{0};
  std::vector<Bucket> buckets_{Bucket{}};  ///< the first stays empty, for cells with no stem
};

}  // namespace stemslam
