#include "refinement/block_system.hpp"

#include <Eigen/SparseCholesky>
#include <algorithm>

namespace stemslam {
namespace {

using Sparse = Eigen::SparseMatrix<double>;
using Ordering = Eigen::AMDOrdering<int>::PermutationType;

/// The poses in an order of elimination that fills in few blocks. Ordering their single numbers would find the same,
/// at more than the cost of the factors.
Ordering elimination_order(const BlockMatrix& matrix) {
  const auto size = static_cast<Eigen::Index>(matrix.size());
  Sparse pattern(size, size);
  for (Eigen::Index pose = 0; pose < size; ++pose) {
    pattern.startVec(pose);
    for (const auto& [other, block] : matrix.row(pose)) {
      if (static_cast<Eigen::Index>(other) < pose) pattern.insertBack(static_cast<Eigen::Index>(other), pose) = 1;
    }
    pattern.insertBack(pose, pose) = 1;
  }
  pattern.finalize();
  Ordering order;
  Eigen::AMDOrdering<int>()(pattern, order);
  return order;
}

/// Gives the upper triangle with pose `p` at `place[p]`, and damped.
Sparse upper_triangle(const BlockMatrix& matrix, const Eigen::VectorXi& place) {
  constexpr double damping = 1e-6;
  constexpr double relative_damping = 1e-12;
  BlockMatrix ordered(matrix.size());
  Eigen::Index blocks = 0;
  for (Eigen::Index pose = 0; pose < place.size(); ++pose) {
    for (const auto& [other, block] : matrix.row(pose)) {
      ordered.add(place[pose], place[static_cast<Eigen::Index>(other)], block);
      ++blocks;
    }
  }
  // A row of the lower triangle is a column of the upper one, so the entries come in storage order.
  Sparse upper(6 * place.size(), 6 * place.size());
  upper.reserve(36 * blocks);
  for (Eigen::Index outer = 0; outer < upper.cols(); ++outer) {
    upper.startVec(outer);
    double diagonal = 0;
    for (const auto& [column, block] : ordered.row(outer / 6)) {
      for (Eigen::Index within = 0; within < 6; ++within) {
        const auto inner = static_cast<Eigen::Index>(6 * column) + within;
        const double value = block(outer % 6, within);
        if (inner < outer && value != 0) upper.insertBack(inner, outer) = value;
        if (inner == outer) diagonal = value;
      }
    }
    upper.insertBack(outer, outer) = diagonal * (1 + relative_damping) + damping;
  }
  upper.finalize();
  return upper;
}

}  // namespace

void BlockMatrix::add(std::size_t row, std::size_t column, const Matrix6& block) {
  Matrix6& sum = rows_[std::max(row, column)].try_emplace(std::min(row, column), Matrix6::Zero()).first->second;
  if (row >= column) {
    sum += block;
  } else {
    sum += block.transpose();
  }
}

void BlockMatrix::add_tie(std::size_t a, std::size_t b, const Vector3d& offset, const Matrix6& information) {
  const Matrix6 transfer = step_transfer(offset);
  const Matrix6 across = information.lazyProduct(transfer);
  add(b, b, information);
  add(b, a, -across);
  add(a, a, transfer.transpose().lazyProduct(across));
}

Steps BlockMatrix::operator*(const Steps& steps) const {
  Steps product = Steps::Zero(steps.size());
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    for (const auto& [column, block] : rows_[row]) {
      step_of(product, row) += block.lazyProduct(step_of(steps, column));
      if (column != row) step_of(product, column) += block.transpose().lazyProduct(step_of(steps, row));
    }
  }
  return product;
}

struct BlockSolver::Factors {
  Eigen::VectorXi place;  ///< of each pose in the order of elimination
  Eigen::SimplicialLDLT<Sparse, Eigen::Upper, Eigen::NaturalOrdering<int>> cholesky;
};

BlockSolver::BlockSolver(const BlockMatrix& matrix) : factors_(std::make_unique<Factors>()) {
  if (matrix.size() > 0) factors_->place = Ordering(elimination_order(matrix).inverse()).indices();
  factors_->cholesky.compute(upper_triangle(matrix, factors_->place));
}

BlockSolver::BlockSolver(BlockSolver&&) noexcept = default;
BlockSolver& BlockSolver::operator=(BlockSolver&&) noexcept = default;
BlockSolver::~BlockSolver() = default;

Steps BlockSolver::solve(const Steps& right) const {
  if (factors_->cholesky.info() != Eigen::Success) return Steps::Zero(right.size());
  const Eigen::VectorXi& place = factors_->place;
  Steps steps(right.size());
  for (Eigen::Index pose = 0; pose < place.size(); ++pose) step_of(steps, place[pose]) = step_of(right, pose);
  const Steps solved = factors_->cholesky.solve(steps);
  for (Eigen::Index pose = 0; pose < place.size(); ++pose) step_of(steps, pose) = step_of(solved, place[pose]);
  return steps;
}

}  // namespace stemslam
