#include "adjustment/linear_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "support/statistics.hpp"

namespace stemslam::adjustment {
namespace {

template <class Visit>
void for_each_pair(const Form& form, Visit visit) {
  for (std::size_t b = 0; b < form.size(); ++b) {
    for (std::size_t a = 0; a <= b; ++a) visit(form[a], form[b]);
  }
}

/// Of the normal matrix, with unknown `u` at `places[u]`.
UpperTriangle pattern_of(const std::vector<Row>& rows, const std::vector<int>& places) {
  std::vector<std::vector<int>> above(places.size());
  for (const Row& row : rows) {
    for_each_pair(row.form, [&](const Term& a, const Term& b) {
      const auto [low, high] = std::minmax(places[a.unknown], places[b.unknown]);
      if (low < high) above[high].push_back(low);
    });
  }
  UpperTriangle pattern;
  for (std::vector<int>& column : above) {
    std::sort(column.begin(), column.end());
    column.erase(std::unique(column.begin(), column.end()), column.end());
    for (const int row : column) pattern.add(row, 1);
    pattern.add_diagonal(1);
  }
  return pattern;
}

double sign_of(std::uint64_t signs, std::size_t draw) { return (signs >> draw & 1U) != 0 ? 1 : -1; }

/// The most probable scale, given the rows' redundancy and their sum of squares at a scale of 1.
double best_scale(const VarianceComponent& component, double redundancy, double squares) {
  double low = 1e-3;
  double high = component.largest_scale;
  for (int halving = 0; halving < 20; ++halving) {
    const double scale = std::sqrt(low * high);
    const double slope = redundancy - squares / square(scale) + component.firmness * (scale - 1 / scale) / 2;
    (slope < 0 ? low : high) = scale;
  }
  return high;
}

}  // namespace

Form merged(Form form) {
  std::stable_sort(form.begin(), form.end(), [](const Term& a, const Term& b) { return a.unknown < b.unknown; });
  Form sums;
  for (const Term& term : form) {
    if (sums.empty() || sums.back().unknown != term.unknown) sums.push_back({term.unknown, 0});
    sums.back().factor += term.factor;
  }
  return sums;
}

std::size_t LinearFit::add_unknowns(std::size_t count) { return std::exchange(unknowns_, unknowns_ + count); }

std::size_t LinearFit::add_component(const VarianceComponent& component) {
  components_.push_back(component);
  return components_.size() - 1;
}

std::size_t LinearFit::add_row(Row row) {
  row.form = merged(std::move(row.form));
  rows_.push_back(std::move(row));
  return rows_.size() - 1;
}

double LinearFit::weight(const Row& row) const {
  return row.weight / square(row.component ? scale(*row.component) : 1);
}

void LinearFit::find_pattern() {
  places_.resize(unknowns_);
  std::iota(places_.begin(), places_.end(), 0);
  places_ = elimination_places(pattern_of(rows_, places_));
  normal_ = pattern_of(rows_, places_);
  std::mt19937_64 bits(1);  // the same draws every time
  for (const Row& row : rows_) {
    signs_.push_back(bits());
    for_each_pair(row.form, [&](const Term& a, const Term& b) {
      const auto [low, high] = std::minmax(places_[a.unknown], places_[b.unknown]);
      const auto first = normal_.rows.begin();
      entries_.push_back(static_cast<int>(
          std::lower_bound(first + normal_.starts[high], first + normal_.starts[high + 1], low) - first));
    });
  }
}

// A draw is the fit to errors of one standard deviation in every row, with random signs.
void LinearFit::solve(std::size_t draws) {
  if (places_.empty()) find_pattern();
  std::fill(normal_.values.begin(), normal_.values.end(), 0);
  solution_.assign(unknowns_, 0);
  draws_.assign(std::min<std::size_t>(draws, 64), solution_);
  auto entry = entries_.begin();
  for (std::size_t index = 0; index < rows_.size(); ++index) {
    const Row& row = rows_[index];
    const double scaled = weight(row);
    for_each_pair(row.form,
                  [&](const Term& a, const Term& b) { normal_.values[*entry++] += scaled * a.factor * b.factor; });
    spread(row.form, scaled * row.value, solution_);
    const double root = std::sqrt(scaled);
    for (std::size_t draw = 0; draw < draws_.size(); ++draw)
      spread(row.form, root * sign_of(signs_[index], draw), draws_[draw]);
  }
  factors_.emplace(normal_);
  factors_->solve(solution_);
  for (Values& draw : draws_) factors_->solve(draw);
}

// A row's redundancy is the mean square of what the draws leave of its own error.
std::vector<double> LinearFit::redundancies() const {
  std::vector<double> sums(components_.size());
  for (std::size_t index = 0; index < rows_.size(); ++index) {
    const Row& row = rows_[index];
    if (!row.component || row.weight == 0) continue;
    const double root = std::sqrt(weight(row));
    for (std::size_t draw = 0; draw < draws_.size(); ++draw) {
      sums[*row.component] += square(sign_of(signs_[index], draw) - root * apply(row.form, draws_[draw])) /
                              static_cast<double>(draws_.size());
    }
  }
  return sums;
}

void LinearFit::end_prior() {
  prior_ = std::make_unique<LinearFit>();
  prior_->unknowns_ = unknowns_;
  prior_->rows_ = rows_;
  prior_->components_ = components_;
}

void LinearFit::rescale() {
  std::vector<double> redundancy = redundancies();
  if (prior_) {
    // Its rows have the same signs as here, so most of the sampling error cancels.
    std::copy_n(components_.begin(), prior_->components_.size(), prior_->components_.begin());
    prior_->solve(draws_.size());
    const std::vector<double> own = prior_->redundancies();
    for (std::size_t index = 0; index < own.size(); ++index)
      redundancy[index] = std::max(0.0, redundancy[index] - own[index]);
  }
  std::vector<double> squares(components_.size());
  for (const Row& row : rows_) {
    if (row.component) squares[*row.component] += row.weight * square(apply(row.form, solution_) - row.value);
  }
  for (std::size_t index = 0; index < components_.size(); ++index)
    components_[index].scale = best_scale(components_[index], redundancy[index], squares[index]);
}

double LinearFit::value(const Form& form) const { return solution_.empty() ? 0 : apply(form, solution_); }

std::vector<double> LinearFit::errors(const Form& form) const {
  std::vector<double> each;
  each.reserve(draws_.size());
  for (const Values& draw : draws_) each.push_back(apply(form, draw));
  return each;
}

double LinearFit::sampled_variance(const Form& form) const {
  const std::vector<double> each = errors(form);
  return std::inner_product(each.begin(), each.end(), each.begin(), 0.0) / static_cast<double>(each.size());
}

double LinearFit::covariance(const Form& a, const Form& b) const {
  Values column(unknowns_);
  spread(b, 1, column);
  factors_->solve(column);
  return apply(a, column);
}

double LinearFit::apply(const Form& form, const Values& values) const {
  double sum = 0;
  for (const Term& term : form) sum += term.factor * values[places_[term.unknown]];
  return sum;
}

void LinearFit::spread(const Form& form, double amount, Values& values) const {
  for (const Term& term : form) values[places_[term.unknown]] += amount * term.factor;
}

}  // namespace stemslam::adjustment
