// GNSS fixes of one quality. Their error is white noise, two Gauss-Markov processes, and now and then a leap.
#pragma once

#include "adjustment/offset_factor.hpp"

namespace stemslam::adjustment {

class FixFactor {
 public:
  /// `fixes` are in rising time, and not empty. `offsets` is null for the fit in height.
  FixFactor(LinearFit& fit, const Deformation& graph, Part part, std::vector<const Observation*> fixes,
            const OffsetFactor* offsets);

  /// Weighs the fixes by their residuals in the fit as it stands.
  void reweigh();
  /// By the fix's place in `fixes`.
  [[nodiscard]] bool is_inlier(std::size_t fix) const { return inlier_[fix]; }

 private:
  /// Fixes so close together that they share their lasting error. Their mean is one observation.
  struct Epoch {
    std::size_t first = 0;
    std::size_t end = 0;
    std::size_t first_row = 0;
    std::vector<Form> shifts{};  ///< of the map, along each of the part's axes
  };

  [[nodiscard]] Vector2d misclosure(std::size_t fix) const;
  /// Of one axis, from the median length of such errors.
  [[nodiscard]] double robust_sigma(std::vector<double> lengths) const;
  void find_sigmas();
  void cut_epochs(double spacing);
  /// Adds a process of unit variance for each axis. Returns the first of its unknowns, which go by epoch and axis.
  std::size_t add_process(double seconds, const VarianceComponent& component);

  LinearFit& fit_;
  Part part_;
  std::size_t axes_;
  std::vector<const Observation*> fixes_;
  std::vector<double> sigmas_;  ///< m, of each fix: as stated, or more where the track shows it
  double white_ = 0;            ///< the share of that which differs from one fix to the next
  std::size_t white_component_ = 0;
  std::vector<Epoch> epochs_;
  std::vector<bool> inlier_;
  bool weighed_ = false;
};

}  // namespace stemslam::adjustment
