#include "correction/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "map/alpha_clusters.hpp"

namespace stemslam {

std::vector<double> error_shares(Frames frames, const Path& path, std::span<const Vector3d> trees, Workers& workers) {
  const std::vector<int> nearest = nearest_stems(frames, path, trees, alpha_radius, workers);
  std::vector<double> shares(frames.size());
  double counted = 0;
  for (std::size_t frame = 0, detection = 0; frame < frames.size(); ++frame) {
    for (std::size_t stem = 0; stem < frames[frame].size(); ++stem) {
      const int tree = nearest[detection++];
      if (tree < 0) continue;
      shares[frame] += (path[frame].map_from_sensor * frames[frame][stem] - trees[tree]).head<2>().squaredNorm();
      ++counted;
    }
  }
  for (double& share : shares) share /= std::max(1.0, counted);
  return shares;
}

void drop_frames(Path& path, std::span<const double> shares, double percent) {
  std::vector<std::size_t> worst(path.size());
  std::iota(worst.begin(), worst.end(), 0);
  std::stable_sort(worst.begin(), worst.end(), [&](std::size_t a, std::size_t b) { return shares[a] > shares[b]; });
  worst.resize(std::lround(percent / 100 * static_cast<double>(path.size())));
  for (const std::size_t frame : worst) path[frame].dropped = true;
}

}  // namespace stemslam
