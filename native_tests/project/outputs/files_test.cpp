#include <algorithm>
#include <catch2/catch.hpp>
#include <sstream>

#include "formats/binary.hpp"
#include "outputs/mapped_drive.hpp"

using namespace stemslam;
using Catch::Contains;
using Eigen::Vector2d;

namespace {

// Two frames in two pieces, each with one tree; the first piece is placed by a quarter turn.
struct SmallMap {
  Run run;
  MapResult map;
  Placement placement;

  SmallMap() {
    run.frames.resize(2);
    run.frames[0].stems = {{1, 2, 0.5}};
    run.frames[1].stems = {{3, 4, 0}};
    run.frames[1].number = 1;
    map.frames = {{Pose::Identity(), FrameStatus::tracked, 0}, {Pose::Identity(), FrameStatus::tracked, 1}};
    map.trees = {{0, {1, 2, 0.5}, 1, 0, 0.25, 0}, {1, {3, 4, 0}, 1, 0, {}, 1}};
    map.tree_of_detection = {0, 1};
    map.pieces = 2;
    placement.placed = true;
    placement.world_from_map = Eigen::Translation3d(650000.123, 7020000.456, 100) *
                               Eigen::AngleAxisd(std::numbers::pi / 2, Eigen::Vector3d::UnitZ());
    placement.residuals = {{4, 0, {649998, 7020001}, {649998.3, 7020001.4}, true}};
  }

  [[nodiscard]] std::string written(Export what) const {
    std::ostringstream out;
    write_export(out, what, run, map, placement);
    return out.str();
  }
};

Reference read(ReferenceKind kind, std::string_view text) { return read_reference(kind, "field.csv", text); }

}  // namespace

TEST_CASE("exports keep their millimetres and hold the placed piece only") {
  const SmallMap small;
  CHECK(small.written(Export::trees_csv) ==
        "id,x,y,z,observations,rmse,dbh,confidence,felled_frame,counted\n"
        "0,649998.1230,7020001.4560,100.5000,1,0.0000,0.2500,0.000,,0\n");
  CHECK(small.written(Export::path_csv) ==
        "stamp,x,y,z,qx,qy,qz,qw,status\n0,650000.1230,7020000.4560,100.0000,0.00000000,0.00000000,0.70710678,0."
        "70710678,tracked\n");
  CHECK_THAT(small.written(Export::path_tum), Catch::StartsWith("0 650000.123") && !Contains("\n1 "));
  CHECK(small.written(Export::residuals_csv) ==
        "point,tree,x,y,dx,dy,distance,inlier\n4,0,649998.0000,7020001.0000,0.3000,0.4000,0.5000,1\n");
  CHECK_THAT(small.written(Export::survey_json),
             Contains("\"version\": 1") && Contains("\"turn_degrees\": 90.0") && Contains("\"basal_area\": null"));

  const std::string ply = small.written(Export::detections_ply);
  const std::string header =
      "ply\nformat binary_little_endian 1.0\ncomment stemslam detections, version 1\nelement vertex 1\nproperty double "
      "x\n"
      "property double y\nproperty double z\nproperty int frame\nproperty int tree\nend_header\n";
  CHECK(ply.substr(0, ply.size() - 32) == header);
  CHECK(load<double>(ply, header.size() + 8) == Approx(7020001.456).epsilon(1e-12));
}

TEST_CASE("a refused placement moves nothing") {
  SmallMap small;
  small.placement.placed = false;
  CHECK_THAT(small.written(Export::trees_csv), Contains("\n0,1.0000,2.0000,") && Contains("\n1,3.0000,4.0000,"));
}

TEST_CASE("tracks are read by their header, or as TUM") {
  const Reference track =
      read(ReferenceKind::track,
           GENERATE("Northing;Easting;Time\n7020000,456;650000,123;12,5\n;;13\n",
                    "time_ms,x,y\n12500,650000.123,7020000.456\n", "12.5 650000.123 7020000.456 3 0 0 0 1\n"));
  REQUIRE(track.points.size() == 1);
  CHECK(track.points[0].position == Vector2d(650000.123, 7020000.456));
  CHECK(track.points[0].time == 12.5);
  CHECK_FALSE(track.geographic);
}

TEST_CASE("fixes without a position are counted") {
  CHECK(read(ReferenceKind::track, "time,x,y\n1,2,3\n2,NA,NA\n3,,\n").skipped_rows == 2);
}

TEST_CASE("longitude comes first whatever the columns' order") {
  const Reference track = read(ReferenceKind::track, "time,lat,lon\n1,63.3,30.2\n");
  CHECK(track.geographic);
  CHECK(track.points[0].position == Vector2d(30.2, 63.3));
}

TEST_CASE("a control point names a tree or a place") {
  const Reference control =
      read(ReferenceKind::control_points, "tree,map_x,map_y,x,y\n7,,,100.5,200\n,1.5,2,110,210\n");
  CHECK(control.points[0].tree == 7);
  CHECK(control.points[1].on_map == Vector2d(1.5, 2));
}

TEST_CASE("a stem map may have a label first, and a tree's height is not its elevation") {
  const Reference stems =
      read(ReferenceKind::stem_map,
           GENERATE("0 6.5 -1.25\n0 4.1 2.2\n", "6.5 -1.25\n4.1 2.2\n", "id,x,y,height\n1,6.5,-1.25,18\n",
                    "N\u00B0,x [cm],y [cm]\n1,650,-125\n", "n,x,y\n1,6.5,-1.25\n",
                    "easting,northing,x,y\n5,7,6.5,-1.25\n5,7,1,2\n5,7,3,4\n"));
  CHECK(stems.points[0].position == Vector2d(6.5, -1.25));
  CHECK_FALSE(stems.points[0].height);
}

TEST_CASE("a bad reference is refused with file, line and cause") {
  CHECK_THROWS_WITH(read(ReferenceKind::track, "x,y\n1,2\n"), Contains("field.csv") && Contains("column time"));
  CHECK_THROWS_WITH(read(ReferenceKind::control_points, "tree,x,y\n1,2,3\n1.5,2,3\n"),
                    Contains("line 3") && Contains("1.5"));
  CHECK_THROWS_WITH(read(ReferenceKind::stem_map, "x,y,dbh\n5,7,9\n5,7,8\n5,7,7\n"), Contains("plot's centre"));
  CHECK_THROWS_WITH(read(ReferenceKind::stem_map, "x,y\n1,inf\n"), Contains("too large"));
  CHECK_THROWS_AS(read(ReferenceKind::stem_map, ""), InputError);
}
