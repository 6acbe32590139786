#include <catch2/catch.hpp>
#include <iomanip>
#include <sstream>

#include "measurement/scenes.hpp"
#include "stemslam/map.hpp"

using namespace stemslam;

namespace {

// One stem of 30 cm at (3, 2) from `corner`, whose points go through `change` into a file.
template <class Change>
MapResult map_of_file(const Vector3d& corner, UpAxis up, Change change) {
  testing::Plot plot(corner, 10);
  plot.add_stem({3, 2}, 0.3);
  std::ostringstream file;
  file << "ply\nformat ascii 1.0\nelement vertex " << plot.points.size()
       << "\nproperty double x\nproperty double y\nproperty double z\nend_header\n"
       << std::fixed << std::setprecision(4);
  for (const Vector3d& point : plot.points) {
    const Vector3d changed = change(point);
    file << changed.x() << ' ' << changed.y() << ' ' << changed.z() << '\n';
  }
  ReadSettings settings;
  settings.up = up;
  return map_run(read_run({source_from_bytes("plot.ply", file.str())}, settings), {});
}

Vector3d as_floats(const Vector3d& point) {
  // One at a time and through memory, since the optimiser may drop a round trip of vectors.
  Vector3d rounded;
  for (int axis = 0; axis < 3; ++axis) {
    const volatile auto single = static_cast<float>(point[axis]);
    rounded[axis] = single;
  }
  return rounded;
}

}  // namespace

TEST_CASE("a registered cloud with y up is turned") {
  const MapResult map =
      map_of_file({100, 200, 0}, UpAxis::y, [](const Vector3d& at) { return Vector3d(at.x(), at.z(), -at.y()); });
  REQUIRE(map.trees.size() == 1);
  CHECK((map.trees[0].position - Vector3d(103, 202, 1.9)).norm() < 0.05);
}

TEST_CASE("coordinates that were rounded to 32-bit floats are named") {
  CHECK_THROWS_WITH(map_of_file({385'000, 6'700'000, 0}, UpAxis::automatic, as_floats),
                    Catch::Contains("precision") && Catch::Contains("50.0 cm"));
  CHECK_THAT(map_of_file({150'000, 100, 0}, UpAxis::automatic, as_floats).warnings.at(0), Catch::Contains("1.6 cm"));
  CHECK(map_of_file({1000, 100, 0}, UpAxis::automatic, as_floats).warnings.empty());
}
