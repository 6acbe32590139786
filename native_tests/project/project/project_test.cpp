#include "stemslam/project.hpp"

#include <catch2/catch.hpp>
#include <fstream>
#include <map>
#include <sstream>

#include "projects.hpp"
#include "simulation/simulate.hpp"
#include "support/text.hpp"

using namespace stemslam;

namespace {

/// Every output by its name, without the seconds that report.json states.
std::map<std::string, std::string> files_of(const Project& project) {
  std::map<std::string, std::string> files;
  for (const Output& output : project.outputs()) {
    if (output.lacks.empty() && output.name != "detections.ply") files[output.name] = file_of(project, output.name);
  }
  std::string report;
  std::istringstream lines(files["report.json"]);
  for (std::string line; std::getline(lines, line);)
    report += line.find("\"seconds\"") == std::string::npos ? line : "";
  files["report.json"] = report;
  return files;
}

Input frame_table(const Run& run) {
  std::string text = "frame,x,y,z,dbh\n";
  for (const Frame& frame : run.frames) {
    for (std::size_t at = 0; at < frame.stems.size(); ++at) {
      const Eigen::Vector3d& stem = frame.stems[at];
      text += joined({std::to_string(frame.number), fixed(stem.x(), 3), fixed(stem.y(), 3), fixed(stem.z(), 3),
                      fixed(frame.dbh[at], 3)},
                     ",") +
              '\n';
    }
  }
  return {{source_from_bytes("frames.csv", text)}};
}

const Run& short_drive() {
  static const Run run = simulate({.frames = 24, .gait = Gait::steady, .length = 14, .range = 14}).run;
  return run;
}

Project mapped_drive() {
  Project project;
  project.add_run(frame_table(short_drive()));
  project.update();
  return project;
}

const Pose finland = Eigen::Translation3d(500000, 6985000, 0) * Eigen::AngleAxisd(1, Eigen::Vector3d::UnitZ());

Reference control_points_of(const Project& project, bool in_degrees) {
  const std::vector<Tree>& trees = project.map().trees;
  const std::size_t found =
      std::count_if(trees.begin(), trees.end(), [](const Tree& tree) { return tree.observations > 0; });
  Reference reference{ReferenceKind::control_points, {}, in_degrees};
  for (const std::size_t id : {std::size_t{0}, found / 3, found / 2, found - 1}) {
    const Eigen::Vector2d real = (finland * trees[id].position).head<2>();
    reference.points.emplace_back().position = in_degrees ? coordinate_system("UTM 35N").to_degrees(real) : real;
    reference.points.back().tree = trees[id].id;
  }
  return reference;
}

/// Along the project's own path, with a bend for the adjustment to follow.
Reference bent_track_of(const Project& project, bool rigid) {
  Reference track{.kind = ReferenceKind::track, .points = {}, .geographic = true, .rigid = rigid};
  for (std::size_t frame = 0; frame < short_drive().frames.size(); ++frame) {
    const Eigen::Vector3d bend(0, 1e-4 * static_cast<double>(frame * frame), 0);
    const Eigen::Vector3d real = finland * (project.map().frames[frame].map_from_sensor.translation() + bend);
    track.points.push_back({coordinate_system("UTM 35N").to_degrees(real.head<2>()),
                            real.z(),
                            project.run().frames[frame].stamp(),
                            {},
                            {0, 0},
                            frame % 3 == 0 ? 0.5 : 0.02});
  }
  return track;
}

void decide_at_random(Project& project, Random& random) {
  const auto pick = [&](int count) { return static_cast<int>(random.uniform(0, count)); };
  Settings settings = project.settings();
  const bool may_grow = project.run().frames.size() < 60;
  const std::vector<Attribute> trees = project.trees();
  const int row = pick(static_cast<int>(trees[0].values.size()));
  const Eigen::Vector2d place(std::get<double>(trees[1].values[row]), std::get<double>(trees[2].values[row]));
  switch (pick(14)) {
    case 0:
      settings.min_dbh = 0.1 * pick(3);
      return project.set_settings(settings);
    case 1:
      settings.method = static_cast<Method>(pick(3));
      return project.set_settings(settings);
    case 2:
      return project.set_limits({.max_intensity = 5.0 * pick(2), .min_stems = 3000.0 * pick(2)});
    case 3:
      return project.set_crs(pick(4) == 0 ? CoordinateSystem()
                                          : coordinate_system(pick(2) == 0 ? "EPSG:3067" : "UTM 34N"));
    case 4:
      project.place(bent_track_of(project, pick(3) == 0));
      return;
    case 5:
      project.place(control_points_of(project, pick(2) == 0));
      return;
    case 6:
      return project.set_placement({});
    case 7:
      return project.locate(frame_table(short_drive()));
    case 8:
      return project.set_boundary(Boundary{.centre = place, .radius = 4.0 + pick(4)});
    case 9:
    case 10:
      return project.add_edits({{static_cast<Edit::Action>(1 + pick(2)), place, 0.31, 22, "<pine>"},
                                {Edit::Action::add, place + Eigen::Vector2d(0.7, random.uniform(-0.5, 0.5)), 0.12}});
    case 11:
      return project.undo_edit();
    default:
      if (may_grow && pick(2) == 0) project.start_later_visit();
      if (may_grow) project.add_run(frame_table(short_drive()));
  }
}

}  // namespace

TEST_CASE("after any sequence of decisions, saving and opening changes no output") {
  const Project start = mapped_drive();
  for (const int seed : {1, 2, 3, 4}) {
    Random random(seed);
    Project project = start;
    for (int step = 0; step < 10; ++step) {
      CAPTURE(seed, step);
      decide_at_random(project, random);
      project.update();
      const Project again = reopened(project);
      const auto files = files_of(again);
      const auto expected = files_of(project);
      REQUIRE(files.size() == expected.size());
      for (const auto& [name, bytes] : expected) {
        CAPTURE(name);
        CHECK((files.at(name) == bytes));
      }
      CHECK(!again.is_stale());
      std::array undone{project, again};
      for (Project& one : undone) one.set_placement({});
      CHECK((file_of(undone[0], "trees.csv") == file_of(undone[1], "trees.csv")));
      if (step % 2 == 0) project = again;
    }
  }
}

TEST_CASE("mapping again keeps the placement, the CRS, the threshold, the limits and the located path") {
  Project project = mapped_drive();
  project.set_crs(coordinate_system("EPSG:3067"));
  REQUIRE(project.place(control_points_of(project, true)).placed);
  project.set_settings({.min_dbh = 0.2});
  project.set_limits({.min_stems = 9000});
  project.locate(frame_table(short_drive()));
  CHECK(!project.is_stale());

  const int way = GENERATE(0, 1, 2, 3);
  Project later = reopened(project);
  if (way == 0) later.set_settings({.method = Method::paper, .min_dbh = 0.2});
  if (way == 1) later.clear_runs();
  if (way == 2) later.start_later_visit();
  if (way > 0) later.add_run(frame_table(short_drive()));
  REQUIRE(later.is_stale());
  later.update();
  REQUIRE(later.placement().placed);
  CHECK(later.placement().residuals.size() == 4);
  CHECK(later.crs().epsg == 3067);
  CHECK(later.inventory().min_dbh == 0.2);
  CHECK(later.thinning()->breaches.size() == 1);
  const auto real = [](const Project& it, const Pose& pose) {
    return Eigen::Vector2d((it.placement().world_from_map * pose.translation()).head<2>());
  };
  CHECK((real(later, later.map().frames[9].map_from_sensor) - real(project, project.map().frames[9].map_from_sensor))
            .norm() < 0.1);
  CHECK((real(later, later.located()[9].location.map_from_sensor) -
         real(project, project.located()[9].location.map_from_sensor))
            .norm() < 0.1);
}

TEST_CASE("a CRS projects a reference in degrees, labels one in metres, and relabels nothing that is known") {
  Project project = mapped_drive();
  const auto easting = [](const Project& it) { return std::get<double>(it.trees()[1].values[0]); };
  project.place(control_points_of(project, true));
  const double in_zone_35 = easting(project);
  Project moved = reopened(project);
  moved.set_crs(coordinate_system("UTM 34N"));
  CHECK(easting(moved) - in_zone_35 == Approx(303'700).margin(1000));

  project.place(control_points_of(project, false));
  for (const int code : {32634, 3067}) {
    project = reopened(project);
    project.set_crs(coordinate_system(std::to_string(code)));
    CHECK(project.crs().epsg == code);
    CHECK(easting(project) == Approx(in_zone_35).margin(0.001));
  }

  project.set_placement(project.placement());
  project.set_crs(coordinate_system("UTM 34N"));
  CHECK(project.crs().epsg == 3067);
  CHECK(says(project, MessageCode::warning, "--crs is not used"));
}

TEST_CASE("a boundary that reaches beyond what was scanned gets a warning") {
  Project project = mapped_drive();
  project.set_boundary(parse_boundary("0,0,40"));
  CHECK(says(project, MessageCode::warning, "was not scanned"));
}

TEST_CASE("a call that fails leaves the project as it was") {
  Project project = mapped_drive();
  project.place(control_points_of(project, false));
  const auto files = files_of(project);
  Reference wrong = control_points_of(project, false);
  wrong.points[1].tree = 100'000;
  CHECK_THROWS_AS(project.place(wrong), InputError);
  wrong.points.resize(1);
  CHECK(!project.place(wrong).placed);
  CHECK_THROWS_AS(project.add_run({{source_from_bytes("empty.csv", "")}}), InputError);
  CHECK_THROWS_AS(project.set_limits({.min_stems = -1}), InputError);
  project.add_run(frame_table(short_drive()));
  CHECK_THROWS_AS(project.update({[](Stage, double) { return false; }}), Cancelled);
  CHECK(!project.is_stale());
  CHECK((files_of(project) == files));
  CHECK_THROWS_WITH(Project().outputs(), Catch::Contains("no map"));
}

TEST_CASE("a comparison stays one, and a third visit does not report the second's felling") {
  const Project second = compared(stem_table(), stem_table(4));
  const std::ptrdiff_t gone = count_of(second, Change::gone);
  REQUIRE(gone > 20);
  CHECK(file_of(second, "report.json").find("\"drift\": null") != std::string::npos);

  Project again = reopened(second);
  again.map_again();
  again.update();
  CHECK(file_of(again, "changes.csv") == file_of(second, "changes.csv"));
  again.add_run(stem_table(4));
  again.update();
  CHECK(count_of(again, Change::gone) == gone);

  CHECK(count_of(compared(saved_input(second), stem_table(4)), Change::gone) == 0);
  const Project both_times = compared(stem_table(), stem_table(2));
  CHECK(count_of(compared(saved_input(second), stem_table(2)), Change::gone) ==
        count_of(both_times, Change::gone) - gone);
}

TEST_CASE("a table of stems serves as a map to locate in") {
  const Project drive = mapped_drive();
  Project project;
  project.add_stem_map({{source_from_bytes("trees.csv", file_of(drive, "trees.csv"))}});
  project.update();
  project.locate(frame_table(short_drive()));
  CHECK(says(reopened(project), MessageCode::summary, "located 24 of 24"));
  const Eigen::Vector3d miss = project.located().back().location.map_from_sensor.translation() -
                               drive.map().frames.back().map_from_sensor.translation();
  CHECK(miss.head<2>().norm() < 0.1);
  CHECK_THROWS_WITH(Project().add_stem_map(frame_table(short_drive())), Catch::Contains("no stem map"));
}

TEST_CASE("a file that belongs beside a recording is told where it belongs") {
  const auto refusal = [](const std::string& name) {
    std::ostringstream bytes;
    bytes << std::ifstream(STEMSLAM_SOURCE_DIR "/native_tests/fixtures/" + name).rdbuf();
    try {
      Project().add_run({{source_from_bytes(name, bytes.str())}});
    } catch (const InputError& error) {
      return message_of(error);
    }
    return Message();
  };
  for (const char* name : {"track.gpx", "track.nmea", "track.pos"}) CHECK(refusal(name).settings.at(0).name == "gnss");
  CHECK_THAT(refusal("ouster.json").text(), Catch::Contains("together with"));
}
