#include "stemslam/match.hpp"

#include <catch2/catch.hpp>

#include "support/stands.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

Matcher any_matcher() { return GENERATE(Matcher::icp, Matcher::go_icp, Matcher::pattern); }

Match match_views(const Points& stand, const Pose& target_from_source, const MatchSettings& settings, Random& random) {
  const Points source = seen_from(stand, target_from_source, random);
  return match_stems(source, seen_from(stand, Pose::Identity(), random), settings);
}

void check_found(const Match& match, const Pose& truth) {
  CHECK(match.matched);
  CHECK(distance(match.target_from_source, truth) < 0.06);
}

}  // namespace

TEST_CASE("identical frames give the identity") {
  Random random(1);
  const Points stems = random_stand(random, 20);
  const Match match = match_stems(stems, stems, {.method = any_matcher()});
  CHECK(match.matched);
  CHECK(distance(match.target_from_source, Pose::Identity()) < 1e-5);
  CHECK(match.error < 1e-4);
  CHECK(match.overlap == 1);
}

TEST_CASE("no inliers is no match, not zero error") {
  Random random(2);
  const Points stems = random_stand(random, 10);
  Points far = stems;
  for (Vector3d& stem : far) stem.x() += 200;
  const Matcher method = GENERATE(Matcher::icp, Matcher::go_icp);
  for (const Points& source : {far, Points{}}) {
    const Match match = match_stems(source, stems, {.method = method});
    CHECK_FALSE(match.matched);
    CHECK(match.inliers == 0);
    CHECK(std::isinf(match.error));
  }
  CHECK_FALSE(match_stems(stems, {}, {.method = Matcher::pattern}).matched);
}

TEST_CASE("a handful of stems, or one place many times, is no match") {
  const MatchSettings settings{.method = any_matcher()};
  for (const Points& stems : {Points{{1, 2, 0}}, Points{{1, 2, 0}, {5, 1, 0}}, Points(30, Vector3d(1, 2, 3))}) {
    const Match match = match_stems(stems, stems, settings);
    CHECK_FALSE(match.matched);
    CHECK(match.target_from_source.matrix().allFinite());
  }
}

TEST_CASE("coplanar and mirrored stems never give a reflection") {
  Random random(3);
  const Points stems = random_stand(random, 20, GENERATE(0.0, 0.5));
  Points mirrored = stems;
  for (Vector3d& stem : mirrored) stem.y() = -stem.y();
  const MatchSettings settings{.method = any_matcher()};
  const Match match = match_stems(mirrored, stems, settings);
  CHECK_FALSE(match.matched);
  CHECK(match.target_from_source.linear().determinant() == Approx(1));
  CHECK(match_views(stems, yawed(1, {0.3, 0, 0}), settings, random).target_from_source.linear().determinant() ==
        Approx(1));
}

TEST_CASE("Go-ICP finds what ICP misses") {
  Random random(GENERATE(1, 2, 3, 4, 5));
  const Points stand = random_stand(random, 35);
  const Pose truth = yawed(random.uniform(15, 28), {4.5, -4, 0.5}) * make_pose(rotation_exp({0.1, -0.08, 0}));
  CHECK_FALSE(match_views(stand, truth, {.method = Matcher::icp}, random).matched);
  check_found(match_views(stand, truth, {}, random), truth);
  check_found(match_views(stand, truth, {.method = Matcher::icp, .guess = truth * yawed(2, {0.5, 0, 0})}, random),
              truth);
}

TEST_CASE("the general search covers all rotations and closes its bounds") {
  Random random(6);
  const Points stand = random_stand(random, 35);
  const Pose truth = yawed(GENERATE(-100, 175), {2, 3, 0}) * make_pose(rotation_exp({0.7, 0, 0}));
  CHECK_FALSE(match_views(stand, truth, {}, random).matched);
  const Match match = match_views(stand, truth, {.search = Search::general}, random);
  check_found(match, truth);
  CHECK(match.bounds_closed);
}

TEST_CASE("unrelated stands are refused, within the budget and with open bounds") {
  Random random(GENERATE(1, 2, 3));
  const Points source = random_stand(random, 20);
  const Points target = random_stand(random, 20);
  const Match match = match_stems(source, target, {.search = Search::general, .budget = 3000});
  CHECK_FALSE(match.matched);
  CHECK_FALSE(match.bounds_closed);
  CHECK(match.cells == Approx(3000).margin(30));
  CHECK_FALSE(match_stems(source, target, {.method = Matcher::pattern}).matched);
}

TEST_CASE("patterns match at any yaw, tilt and offset") {
  Random random(GENERATE(1, 2, 3, 4, 5, 6));
  const Pose truth = yawed(random.uniform(-180, 180), {15, -12, 2}) * make_pose(rotation_exp({0.4, 0.3, 0}));
  check_found(match_views(random_stand(random, 45), truth, {.method = Matcher::pattern}, random), truth);
}

TEST_CASE("planted rows do not fool a match") {
  Random random(GENERATE(1, 2, 3));
  const Pose rows_on = shift_pose({3, 3.5, 0});
  const Points stand = planted_stand(random, 12, 0.15);
  CHECK_FALSE(match_views(stand, rows_on, {.method = Matcher::icp}, random).matched);
  const MatchSettings settings{.method = GENERATE(Matcher::go_icp, Matcher::pattern)};
  check_found(match_views(stand, rows_on, settings, random), rows_on);

  const Points source = seen_from(stand, Pose::Identity(), random);
  CHECK_FALSE(match_stems(source, seen_from(planted_stand(random, 12, 0.15), rows_on, random), settings).matched);
  CHECK_FALSE(match_views(planted_stand(random, 12, 0), rows_on, settings, random).matched);
}

TEST_CASE("large coordinates keep their millimetres") {
  Random random(7);
  const Points local = random_stand(random, 20);
  const Pose truth = yawed(40, {650000.123, 7020000.456, 180});
  Points surveyed;
  for (const Vector3d& stem : local) surveyed.push_back(truth * stem);
  CHECK(distance(match_stems(local, surveyed, {.method = Matcher::pattern}).target_from_source, truth) < 1e-4);
  CHECK(distance(match_stems(local, surveyed, {.guess = truth * yawed(10)}).target_from_source, truth) < 1e-4);
  surveyed[3].x() = NAN;
  CHECK_THROWS_AS(match_stems(local, surveyed), InputError);
}
