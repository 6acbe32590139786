// A program with Eigen matrices of its own, which take their memory as they do in a build for AVX. It is compiled
// without optimisation, so the linker prefers its copy of every Eigen function that the library has too.
#define EIGEN_MALLOC_ALREADY_ALIGNED 0

#include <Eigen/SparseCholesky>
#include <fstream>
#include <sstream>

#include "stemslam/detect.hpp"
#include "stemslam/io.hpp"
#include "stemslam/map.hpp"

namespace {

bool solves_its_own_system() {
  Eigen::SparseMatrix<double> matrix(20, 20);
  matrix.setIdentity();
  const Eigen::VectorXd ones = Eigen::ArrayXXf::Ones(20, 1).eval().cast<double>();
  return Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(matrix).solve(ones).eval() == ones;
}

bool finds_no_stem_on_bare_ground() {
  std::vector<Eigen::Vector3d> ground;
  for (int x = -40; x <= 40; ++x) {
    for (int y = -40; y <= 40; ++y) ground.emplace_back(0.25 * x, 0.25 * y, -2);
  }
  return stemslam::detect_stems(ground).stems.empty();
}

}  // namespace

int main(int count, char** words) {
  std::ostringstream table;
  table << std::ifstream(words[count - 1]).rdbuf();
  const stemslam::MapResult map =
      stemslam::map_run(stemslam::read_run({stemslam::source_from_bytes("frames", table.str())}));
  return solves_its_own_system() && finds_no_stem_on_bare_ground() && map.verdict == stemslam::Verdict::tracked ? 0 : 1;
}
