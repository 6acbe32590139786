#include "refinement/block_system.hpp"

#include <Eigen/SparseCholesky>

namespace stemslam {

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
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Upper> cholesky;
};

BlockSolver::BlockSolver(const BlockMatrix& matrix) : factors_(std::make_unique<Factors>()) {
  constexpr double damping = 1e-6;
  constexpr double relative_damping = 1e-12;
  // A row of the lower triangle is a column of the upper one, so the entries come in storage order.
  const auto size = static_cast<Eigen::Index>(6 * matrix.size());
  Eigen::SparseMatrix<double> upper(size, size);
  for (Eigen::Index outer = 0; outer < size; ++outer) {
    upper.startVec(outer);
    double diagonal = 0;
    for (const auto& [column, block] : matrix.row(outer / 6)) {
      for (Eigen::Index within = 0; within < 6; ++within) {
        const auto inner = static_cast<Eigen::Index>(6 * column) + within;
        if (inner < outer) upper.insertBack(inner, outer) = block(outer % 6, within);
        if (inner == outer) diagonal = block(within, within);
      }
    }
    upper.insertBack(outer, outer) = diagonal * (1 + relative_damping) + damping;
  }
  upper.finalize();
  factors_->cholesky.compute(upper);
}

BlockSolver::BlockSolver(BlockSolver&&) noexcept = default;
BlockSolver& BlockSolver::operator=(BlockSolver&&) noexcept = default;
BlockSolver::~BlockSolver() = default;

Steps BlockSolver::solve(const Steps& right) const {
  if (factors_->cholesky.info() != Eigen::Success) return Steps::Zero(right.size());
  return factors_->cholesky.solve(right);
}

}  // namespace stemslam
