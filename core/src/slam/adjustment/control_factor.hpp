// Control points: independent errors, and perhaps a few that name the wrong tree.
#pragma once

#include "adjustment/observation.hpp"

namespace stemslam::adjustment {

class ControlFactor {
 public:
  /// It starts without the rigid placement's outliers.
  ControlFactor(LinearFit& fit, const Deformation& graph, Part part, const std::vector<const Observation*>& points);

  /// Solves the fit, and leaves out the points that the others contradict (Baarda's data snooping).
  void screen();
  /// By the point's place in `points`.
  [[nodiscard]] Judgement judge(std::size_t point) const;

 private:
  /// Of a point from all the others.
  struct Prediction {
    Vector2d miss;  ///< m along the part's axes, the map less the point
    double chi_square = 0;
  };

  [[nodiscard]] Prediction predict(std::size_t point) const;
  [[nodiscard]] bool is_contradicted(std::size_t point) const;
  [[nodiscard]] std::size_t used() const;
  void use(std::size_t point, bool used);
  void settle();

  LinearFit& fit_;
  int axes_;
  std::size_t component_;
  std::vector<std::size_t> first_rows_;
  std::vector<double> variances_;  ///< m^2, before the component's scale
  std::vector<bool> used_;
};

}  // namespace stemslam::adjustment
