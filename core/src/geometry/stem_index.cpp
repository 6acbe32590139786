#include "geometry/stem_index.hpp"

namespace stemslam {

StemIndex::StemIndex(const Cloud& stems, double reach)
    : reach_(static_cast<float>(reach)), per_cell_(static_cast<float>(0.5 / reach)) {
  constexpr std::size_t cells_a_stem = 4;
  while ((std::size_t{1} << (2 * side_bits_)) < cells_a_stem * stems.size()) ++side_bits_;
  heads_.assign(std::size_t{1} << (2 * side_bits_), 0);
  buckets_.reserve(2 * stems.size() + 8);
  for (std::size_t stem = 0; stem < stems.size(); ++stem) {
    const float x = stems.x()[stem];
    const float y = stems.y()[stem];
    const Int4 cells = cell_of(floor_lanes(splat(x * per_cell_ - 0.5F)) + Int4{0, 1, 0, 1},
                               floor_lanes(splat(y * per_cell_ - 0.5F)) + Int4{0, 0, 1, 1});
    for (std::size_t corner = 0; corner < lanes; ++corner) {
      std::int32_t& head = heads_[cells[corner]];
      if (head == 0 || buckets_[head].filled == slots) {
        buckets_.emplace_back().next = head;
        head = static_cast<std::int32_t>(buckets_.size() - 1);
      }
      Bucket& bucket = buckets_[head];
      bucket.x[bucket.filled] = x;
      bucket.y[bucket.filled] = y;
      bucket.stem[bucket.filled++] = static_cast<std::int32_t>(stem);
    }
  }
}

}  // namespace stemslam
