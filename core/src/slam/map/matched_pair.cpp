#include "map/matched_pair.hpp"

#include <algorithm>
#include <cmath>

namespace stemslam {

MatchedPair::MatchedPair(Frames frames, std::size_t first, std::size_t last, std::span<const int> partner)
    : first_(first), last_(last) {
  for (std::size_t stem = 0; stem < partner.size(); ++stem) {
    if (partner[stem] < 0) continue;
    const Vector3d a = frames[last][stem];
    const Vector3d b = frames[first][partner[stem]];
    const std::array<double, 7> terms{a.x(), a.y(), a.z(), b.x(), b.y(), b.z(), 1};
    for (int column = 0; column < 7; ++column) {
      for (int row = 0; row <= column; ++row) moments_(row, column) += terms[row] * terms[column];
    }
  }
  for (int column = 0; column < 7; ++column) {
    for (int row = 0; row < column; ++row) moments_(column, row) = moments_(row, column);
  }
}

Eigen::Matrix<double, 7, 3> MatchedPair::residual_terms(const Path& path) const {
  const Pose& a = path[last_].map_from_sensor;
  const Pose& b = path[first_].map_from_sensor;
  Eigen::Matrix<double, 7, 3> terms;
  terms.topRows<3>() = a.linear().transpose();
  terms.middleRows<3>(3) = -b.linear().transpose();
  terms.row(6) = (a.translation() - b.translation()).transpose();
  return terms;
}

Matrix3d MatchedPair::scatter(const Path& path) const {
  const auto terms = residual_terms(path);
  return terms.transpose().lazyProduct(moments_.lazyProduct(terms).eval());
}

double MatchedPair::error(const Path& path) const {
  if (count() == 0) return 0;
  const auto terms = residual_terms(path);
  double sum = 0;
  for (int axis = 0; axis < 2; ++axis) sum += terms.col(axis).dot(moments_.lazyProduct(terms.col(axis)));
  return std::sqrt(std::max(0.0, sum) / count());
}

double mean_error(std::span<const MatchedPair> pairs, const Path& path) {
  double sum = 0;
  double counted = 0;
  for (const MatchedPair& pair : pairs) {
    sum += pair.error(path);
    counted += pair.count() > 0 ? 1 : 0;
  }
  return sum / std::max(1.0, counted);
}

}  // namespace stemslam
