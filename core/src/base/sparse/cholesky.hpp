// Eigen's sparse Cholesky factors, behind plain arrays.
#pragma once

#include <memory>
#include <span>
#include <vector>

namespace stemslam {

/// The upper triangle of a symmetric matrix, column by column and each from the top.
struct UpperTriangle {
  std::vector<int> starts{0};
  std::vector<int> rows;
  std::vector<double> values;

  void add(std::size_t row, double value) {
    rows.push_back(static_cast<int>(row));
    values.push_back(value);
  }
  /// Ends a column.
  void add_diagonal(double value) {
    add(starts.size() - 1, value);
    starts.push_back(static_cast<int>(rows.size()));
  }
};

/// For each unknown, its place in an order of elimination that fills in few entries.
std::vector<int> elimination_places(const UpperTriangle& pattern);

/// Eliminates the unknowns in the order that they have.
class SparseCholesky {
 public:
  explicit SparseCholesky(const UpperTriangle& matrix);
  SparseCholesky(SparseCholesky&&) noexcept;
  SparseCholesky& operator=(SparseCholesky&&) noexcept;
  ~SparseCholesky();

  /// Turns the right-hand side into the solution, or into zeros if the matrix is singular.
  void solve(std::span<double> values) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace stemslam
