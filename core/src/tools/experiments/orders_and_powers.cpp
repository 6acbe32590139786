// The paper's table of the three orders, with the power rules that it only proposes.
#include <algorithm>

#include "correction/corrections.hpp"
#include "experiments/bench.hpp"
#include "map/alpha_clusters.hpp"
#include "stemslam/names.hpp"
#include "support/statistics.hpp"

namespace stemslam::experiments {
namespace {

struct Ending {
  double blur = 0;
  double cluster_rmse = 0;  // m
  double rmse = 0;          // m
  double accepted = 0;
  std::vector<Vector2d> course = {};  // blur against the number of accepted corrections
};

struct Variant {
  const char* name;
  Settings settings;
  std::vector<Ending> endings = {};  // one a seed
};

Ending measure(const Recording& recording, const Path& path) {
  const Raster raster = blur_raster(recording.frames, path);
  const Quality quality = measure_sharpness(raster, recording.steps, path).quality;
  return {quality.blur, mean_rmse(alpha_clusters(raster, fewest_in_cluster(path.size()))), quality.rmse};
}

Ending correct(const Bench& bench, const Sharpness& start, const Settings& settings) {
  Path path = bench.path;
  const Later<Sharpness> first(start);
  std::vector maps{first};
  run_corrections(bench.recording, path, first, settings, bench.workers,
                  [&](const Correction& correction, const Path&, const Later<Sharpness>& map) {
                    if (correction.outcome == Outcome::accepted) maps.push_back(map);
                  });
  std::vector<Vector2d> course;
  course.reserve(maps.size());
  for (const Later<Sharpness>& map : maps) course.emplace_back(course.size(), map.get(bench.workers).quality.blur);
  Ending ending = measure(bench.recording, path);
  ending.accepted = course.back().x();
  ending.course = std::move(course);
  return ending;
}

// Mean and sample standard deviation over the seeds.
std::pair<double, double> spread_of(const std::vector<Ending>& endings, double Ending::*figure) {
  const auto count = static_cast<double>(endings.size());
  double mean = 0;
  for (const Ending& ending : endings) mean += ending.*figure / count;
  double squares = 0;
  for (const Ending& ending : endings) squares += square(ending.*figure - mean);
  return {mean, count > 1 ? std::sqrt(squares / (count - 1)) : NAN};
}

template <class Enum>
std::vector<Variant> vary(const Bench& bench, const Sharpness& start, Enum Settings::*setting) {
  std::vector<Variant> variants;
  for (const char* name : names_of(Enum{})) {
    Variant variant{name, bench.settings.mapping};
    variant.settings.*setting = static_cast<Enum>(variants.size());
    for (Settings seeded = variant.settings; std::ssize(variant.endings) < bench.settings.seeds; ++seeded.seed) {
      variant.endings.push_back(correct(bench, start, seeded));
    }
    variants.push_back(std::move(variant));
  }
  return variants;
}

void report(const std::string& kind, const std::vector<Variant>& variants, const Ending& odometry, Findings& findings) {
  Sheet runs({kind.c_str(), "seed", "blur", "e_C_m", "peak_rmse_m", "corrections"});
  Sheet summary({kind.c_str(), "blur", "sd", "e_C_m", "sd", "peak_rmse_m", "sd", "corrections", "sd"});
  summary.add({"(odometry alone)", odometry.blur, "", odometry.cluster_rmse, "", odometry.rmse, "", "0", ""});
  Plot courses{"Blur as the corrections land, by " + kind + " (first seed)", {"accepted corrections"}, {"blur ratio"}};
  Plot noises{"Map noise by " + kind,
              {kind},
              {"e_C (m)"},
              {{"one seed", Series::Style::rings}, {"odometry alone", Series::Style::dashes}}};
  noises.series[1].points = {{-0.5, odometry.cluster_rmse},
                             {static_cast<double>(variants.size()) - 0.5, odometry.cluster_rmse}};
  for (const Variant& variant : variants) {
    std::uint64_t seed = variant.settings.seed;
    for (const Ending& ending : variant.endings) {
      runs.add({variant.name, std::to_string(seed++).c_str(), ending.blur, ending.cluster_rmse, ending.rmse,
                ending.accepted});
      noises.series[0].points.emplace_back(noises.x.categories.size(), ending.cluster_rmse);
    }
    std::vector<Sheet::Entry> row{variant.name};
    for (const auto figure : {&Ending::blur, &Ending::cluster_rmse, &Ending::rmse, &Ending::accepted}) {
      const auto [mean, deviation] = spread_of(variant.endings, figure);
      row.insert(row.end(), {mean, deviation});
    }
    summary.add(row);
    noises.x.categories.emplace_back(variant.name);
    courses.series.push_back({variant.name, Series::Style::line, variant.endings.front().course});
  }
  findings.show(summary);
  findings.save("4-" + kind, runs);
  findings.save("4-" + kind + "-blur", courses);
  findings.save("4-" + kind + "-noise", noises);
}

}  // namespace

void orders_and_powers(const Bench& bench, Findings& findings) {
  const Recording& recording = bench.recording;
  const Sharpness start = measure_sharpness(blur_raster(recording.frames, bench.path), recording.steps, bench.path);
  const Ending odometry = measure(recording, bench.path);
  report("order", vary(bench, start, &Settings::order), odometry, findings);
  report("powers", vary(bench, start, &Settings::powers), odometry, findings);
}

}  // namespace stemslam::experiments
