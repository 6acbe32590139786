#include "formats/helpers.hpp"
#include "settings/fields.hpp"
#include "writers/match_json.hpp"

using namespace stemslam;

namespace {

std::string without_spacing(std::string text) {
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\n'; });
  return text;
}

Run two_frames() {
  Run run;
  run.frames = {{5, 1700000000.125, {}, {}, {}}, {9, std::nullopt, {}, {}, {}}};
  return run;
}

MapResult two_trees() {
  MapResult result;
  result.frames.resize(2);
  result.frames[0].status = FrameStatus::tracked;
  result.frames[1].map_from_sensor = Eigen::Translation3d(650000.123, -1e-9, 2) * Eigen::Quaterniond(-0.6, 0, 0, 0.8);
  result.trees = {{0, {650000.123, 7020000.456, -1}, 12, 0.05, std::nullopt, 0},
                  {1, {1, 2, 3}, 3, 0.1, std::nullopt, 1}};
  result.pieces = 1;
  return result;
}

}  // namespace

TEST_CASE("the trajectory has each frame's time, or else its number") {
  CHECK(trajectory_tum(two_frames(), two_trees()) ==
        "1700000000.125 0.00000 0.00000 0.00000 0.000000000000 0.000000000000 0.000000000000 1.000000000000\n"
        "9 650000.12300 0.00000 2.00000 0.000000000000 0.000000000000 -0.800000000000 0.600000000000\n");
}

TEST_CASE("trees have a dbh and a piece column only where there is something to say") {
  MapResult result = two_trees();
  CHECK(trees_csv(result) ==
        "id,x,y,z,observations,rmse,confidence,felled_frame,counted\n"
        "0,650000.1230,7020000.4560,-1.0000,12,0.0500,0.000,,0\n1,1.0000,2.0000,3.0000,3,0.1000,0.000,,0\n");
  result.trees[1].dbh = 0.3;
  result.pieces = 2;
  CHECK_THAT(trees_csv(result), Contains("rmse,dbh,piece,") && Contains("0.0500,,0,") && Contains("0.1000,0.3000,1,"));
}

TEST_CASE("the report names frames by number and keeps any text as text") {
  MapResult result = two_trees();
  result.frames[1].piece = 1;
  result.frames[0].dropped = true;
  result.doubts = {{0, 1, "why"}};
  result.corrections.emplace_back().last = 1;
  result.warnings = {"\"<b>\xFF"};
  const std::string report = without_spacing(report_json(two_frames(), result));
  CHECK_THAT(report, Contains(R"("version":1,)") && Contains(R"("doubts":[{"first":5,"last":9,"reason":"why"}])"));
  CHECK_THAT(report, Contains(R"("lost":[9],"guessed":[9],"carried":[],"recovered":[],"dropped":[5])"));
  CHECK_THAT(report, Contains(R"("corrections":[{"first":5,"last":9,"matcher":"icp","outcome":"accepted")"));
  CHECK_THAT(report, Contains("[\"\\\"<b>\uFFFD\"]"));
}

TEST_CASE("a match without inliers has no error, and is still JSON") {
  Match match;
  match.error = INFINITY;
  CHECK_THAT(
      match_json(match, 0.5),
      Catch::StartsWith(
          R"({"matched":false,"translation":[0.0,0.0,0.0],"quaternion":[0.0,0.0,0.0,1.0],"error":null,"overlap":0.0,"seconds":0.5,)"));
}

TEST_CASE("settings pass through JSON") {
  Settings settings;
  fields_from_json(fields_of(settings),
                   R"({"order": "small-gaps", "drop_frames": 2.5, "seed": 18446744073709551615, "pairs": null})");
  Settings copy;
  fields_from_json(fields_of(copy), fields_to_json(fields_of(settings)));
  CHECK(copy.order == Order::small_gaps);
  CHECK(copy.drop_frames == 2.5);
  CHECK(copy.seed == UINT64_MAX);
  CHECK(copy.pairs == Settings().pairs);

  MatchSettings matching;
  fields_from_json(fields_of(matching), R"({"guess": [1, 2, 3, 0, 0, 0, 1]})");
  CHECK(matching.guess.translation().y() == 2);
}

TEST_CASE("settings that do not fit are refused by name") {
  const auto [json, message] = GENERATE(table<std::string, std::string>({
      {R"({"metod": "full"})", "no setting called \"metod\""},
      {R"({"method": "best"})", "method must be one of odometry, paper, full"},
      {R"({"pairs": 1.5})", "pairs must be a whole number"},
      {R"({"seed": -1})", "seed must be a whole number"},
      {R"({"drop_frames": "nan"})", "drop_frames must be a number"},
      {R"({"drop_frames": 101})", "drop_frames must be at most 100"},
      {"[", "must be a JSON object"},
  }));
  Settings settings;
  CHECK_THROWS_WITH(fields_from_json(fields_of(settings), json), Contains(message));
}
