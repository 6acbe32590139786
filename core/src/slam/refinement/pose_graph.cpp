#include "refinement/pose_graph.hpp"

#include <algorithm>
#include <numeric>

namespace stemslam {
namespace {

std::vector<double> weights_of(std::vector<double> chi_squares) {
  std::transform(chi_squares.begin(), chi_squares.end(), chi_squares.begin(), link_weight);
  return chi_squares;
}

}  // namespace

PoseGraph::PoseGraph(std::vector<Pose> poses, std::vector<double> upright_weights)
    : poses_(std::move(poses)), upright_weights_(std::move(upright_weights)), pieces_(poses_.size()) {}

void PoseGraph::add(const Link& link) {
  if (piece(link.a) != piece(link.b)) {
    const Pose b_to_fit = poses_[link.a] * link.a_from_b * poses_[link.b].inverse();
    const std::size_t later = std::max(piece(link.a), piece(link.b));
    const Pose move = later == piece(link.b) ? b_to_fit : b_to_fit.inverse();
    for (std::size_t node = later; node < poses_.size(); ++node) {
      if (piece(node) == later) poses_[node] = nudged(move * poses_[node], Vector6::Zero());
    }
    pieces_.join(link.a, link.b);
  }
  links_.push_back(link);
}

bool PoseGraph::close(const Link& link) {
  // Far above chance for six degrees of freedom: real detections err together, which the links do not know.
  constexpr double most_chi_square = 300;
  const std::vector<Pose> before = poses_;
  const std::vector<double> old_chi_squares = chi_squares();
  std::vector<double> weights = weights_of(old_chi_squares);
  const auto total = [&](const std::vector<double>& each) {
    return std::inner_product(each.begin(), each.end(), weights.begin(), 0.0);
  };
  links_.push_back(link);
  weights.push_back(1);
  solve(weights);
  if (total(chi_squares()) - total(old_chi_squares) < most_chi_square) return true;
  links_.pop_back();
  poses_ = before;
  return false;
}

void PoseGraph::relax() {
  constexpr int reweightings = 2;
  solve(std::vector<double>(links_.size(), 1));
  for (int round = 0; round < reweightings; ++round) solve(weights_of(chi_squares()));
}

void PoseGraph::solve(std::span<const double> weights) {
  constexpr int most_steps = 12;
  constexpr double settled = 0.1;  // the chi-square that a step takes out
  for (int step = 0; step < most_steps; ++step) {
    PoseTerms terms(poses_.size());
    for (std::size_t index = 0; index < links_.size(); ++index) {
      const Link& link = links_[index];
      terms.add_link(link, poses_[link.a], poses_[link.b], weights[index]);
    }
    for (std::size_t node = 0; node < poses_.size(); ++node) {
      terms.add_upright(node, poses_[node], {Vector3d::UnitZ(), upright_weights_[node]});
      if (piece(node) == node) terms.add_anchor(node);
    }
    const Steps steps = BlockSolver(terms.normal).solve(-terms.gradient);
    for (std::size_t node = 0; node < poses_.size(); ++node) poses_[node] = nudged(poses_[node], step_of(steps, node));
    if (-steps.dot(terms.gradient) < settled) break;
  }
}

std::vector<double> PoseGraph::chi_squares() const {
  std::vector<double> each;
  each.reserve(links_.size());
  for (const Link& link : links_) each.push_back(link.chi_square(poses_[link.a], poses_[link.b]));
  return each;
}

}  // namespace stemslam
