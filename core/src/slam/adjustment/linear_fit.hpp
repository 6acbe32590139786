// Sparse weighted least squares that also estimates how much each kind of observation is worth.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "sparse/cholesky.hpp"

namespace stemslam::adjustment {

struct Term {
  std::size_t unknown = 0;
  double factor = 0;
};

/// A sum of unknowns. One may appear in several terms.
using Form = std::vector<Term>;

/// With each unknown once.
Form merged(Form form);

inline void add_form(Form& sum, const Form& form, double factor) {
  for (const Term& term : form) sum.push_back({term.unknown, factor * term.factor});
}

/// Observations whose standard deviations are all off by one unknown scale.
struct VarianceComponent {
  /// Of the prior about a scale of 1. The scale s, or 1 / s, costs this times (s + 1 / s) / 2 in log likelihood.
  double firmness = 1;
  double largest_scale = 1e3;
  double scale = 1;
};

/// One observation: `form` equals `value`.
struct Row {
  Form form;
  double value = 0;
  double weight = 0;  ///< one over the variance, before its component's scale; 0 leaves the row out
  std::optional<std::size_t> component{};
};

/// Each factor adds its unknowns and rows before the first `solve`. Afterwards it may change values and weights.
class LinearFit {
 public:
  /// Each returns the index of the (first) new one.
  std::size_t add_unknowns(std::size_t count);
  std::size_t add_component(const VarianceComponent& component);
  std::size_t add_row(Row row);

  /// The rows so far state a prior. They agree with each other by construction, which is no evidence of their worth.
  void end_prior();

  [[nodiscard]] Row& row(std::size_t index) { return rows_[index]; }
  [[nodiscard]] double scale(std::size_t component) const { return components_[component].scale; }
  /// With its component's scale.
  [[nodiscard]] double weight(const Row& row) const;

  /// Finds the unknowns, and `draws` random errors that have their covariance.
  void solve(std::size_t draws);
  /// One round of variance component estimation (Helmert's, in Foerstner's form), from the last `solve`.
  void rescale();

  [[nodiscard]] double value(const Form& form) const;
  /// The form's error in each draw, and their mean square.
  [[nodiscard]] std::vector<double> errors(const Form& form) const;
  [[nodiscard]] double sampled_variance(const Form& form) const;
  /// Exact, at the cost of one back substitution.
  [[nodiscard]] double covariance(const Form& a, const Form& b) const;

 private:
  using Values = std::vector<double>;  // one for each unknown, in the order of elimination

  void find_pattern();
  [[nodiscard]] std::vector<double> redundancies() const;
  [[nodiscard]] double apply(const Form& form, const Values& values) const;
  void spread(const Form& form, double amount, Values& values) const;

  std::size_t unknowns_ = 0;
  std::vector<Row> rows_;
  std::vector<VarianceComponent> components_;
  std::unique_ptr<LinearFit> prior_;  ///< of those rows alone

  std::vector<int> places_;  ///< of each unknown in the order of elimination
  UpperTriangle normal_;
  std::vector<int> entries_;  ///< of `normal_`, for each pair of terms of each row
  std::optional<SparseCholesky> factors_;
  Values solution_;
  std::vector<Values> draws_;
  std::vector<std::uint64_t> signs_;  ///< of each row's error, a bit for each draw
};

}  // namespace stemslam::adjustment
