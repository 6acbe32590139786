// The paper's five experiments, on any run.
#pragma once

#include <functional>

#include "stemslam/frames.hpp"
#include "stemslam/settings.hpp"

namespace stemslam {

struct ExperimentSettings {
  Settings mapping{.method = Method::paper};  ///< its order and powers are those that the variants depart from
  int seeds = 5;                              ///< for each order and power rule
  int convergence_pairs = 200;
  int search_pairs = 10;  ///< for the general against the sparse-uniform search
};

/// File names and contents: CSV tables, SVG plots, and summary.md, which shows the main ones.
using ExperimentFiles = std::vector<std::pair<std::string, std::string>>;

/// `announce` gets the name of each step as it starts. Throws InputError for a run whose frames do not match.
ExperimentFiles run_experiments(const Run& run, const ExperimentSettings& settings,
                                const std::function<void(const std::string&)>& announce = {});

}  // namespace stemslam
