#include "sparse/cholesky.hpp"

// How Eigen takes aligned memory depends on the instruction set, and the linker keeps one copy of each template. In a
// program built for AVX, that program's copy would then take what ours frees. Under another name ours stays apart, so
// this folder must include no other header that uses Eigen.
#define Eigen stemslam_eigen
#include <Eigen/SparseCholesky>

namespace stemslam {
namespace {

using Sparse = Eigen::SparseMatrix<double>;

Sparse as_sparse(const UpperTriangle& matrix) {
  const Eigen::Index size = std::ssize(matrix.starts) - 1;
  return Eigen::Map<const Sparse>(size, size, std::ssize(matrix.rows), matrix.starts.data(), matrix.rows.data(),
                                  matrix.values.data());
}

}  // namespace

std::vector<int> elimination_places(const UpperTriangle& pattern) {
  if (pattern.rows.empty()) return {};
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(as_sparse(pattern), order);
  std::vector<int> places(order.size());
  for (int place = 0; place < order.size(); ++place) places[order.indices()[place]] = place;
  return places;
}

struct SparseCholesky::Factors {
  Eigen::SimplicialLDLT<Sparse, Eigen::Upper, Eigen::NaturalOrdering<int>> solver;
};

SparseCholesky::SparseCholesky(const UpperTriangle& matrix) : factors_(std::make_unique<Factors>()) {
  factors_->solver.compute(as_sparse(matrix));
}

SparseCholesky::SparseCholesky(SparseCholesky&&) noexcept = default;
SparseCholesky& SparseCholesky::operator=(SparseCholesky&&) noexcept = default;
SparseCholesky::~SparseCholesky() = default;

void SparseCholesky::solve(std::span<double> values) const {
  Eigen::Map<Eigen::VectorXd> vector(values.data(), std::ssize(values));
  if (factors_->solver.info() == Eigen::Success) {
    vector = factors_->solver.solve(vector).eval();
  } else {
    vector.setZero();
  }
}

}  // namespace stemslam
