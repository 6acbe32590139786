#include <numbers>

#include "command.hpp"
#include "console.hpp"
#include "files.hpp"
#include "geometry/level.hpp"
#include "settings/fields.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"
#include "writers/match_json.hpp"

namespace stemslam::cli {
namespace {

/// In projected coordinates the translation is about a far origin, and says nothing to a reader.
std::string in_words(const Match& match) {
  const auto point = [](const Eigen::Vector3d& vector) {
    return "(" + fixed(vector.x(), 3) + ", " + fixed(vector.y(), 3) + ", " + fixed(vector.z(), 3) + ")";
  };
  return counted(match.inliers, "stem") + " match after a yaw of " +
         fixed(heading_of(match.target_from_source) * 180 / std::numbers::pi, 2) + " degrees about " +
         point(match.centre) + " and a shift of " + point(match.shift) + " m";
}

class MatchCommand : public Command {
 public:
  void declare(Options& options) override {
    options.argument("SOURCE", "The stems to move: one frame or stem map", source_);
    options.argument("TARGET", "The stems to put them on", target_);
    options.group("Method", fields_of(settings_));
    options.group("Reading", fields_of(read_settings_));
  }

  int run() override {
    const Frame source = read_one_frame(source_);
    const Frame target = read_one_frame(target_);
    const Stopwatch stopwatch;
    const Match match = match_stems(source.stems, target.stems, settings_);
    write_file("-", match_json(match, stopwatch.seconds()));
    if (match.matched) say(in_words(match));
    return match.matched ? success : no_match;
  }

 private:
  [[nodiscard]] Frame read_one_frame(const std::string& path) const {
    Run run = read_run(open_sources({path}), read_settings_);
    say_remarks(run.notes, run.warnings);
    if (run.frames.size() != 1)
      throw InputError(path + ": holds " + counted(run.frames.size(), "frame") + ", and match takes one");
    return std::move(run.frames.front());
  }

  std::string source_;
  std::string target_;
  MatchSettings settings_;
  ReadSettings read_settings_;
};

const bool match_registered = register_command<MatchCommand>(
    "match", "Find the pose that puts one set of stems onto another", "plot.csv field.csv --method pattern");

}  // namespace
}  // namespace stemslam::cli
