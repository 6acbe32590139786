#include "input/diameter_units.hpp"

#include <algorithm>
#include <cmath>

#include "formats/tables/stem_columns.hpp"
#include "stemslam/names.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

constexpr std::size_t diameters_to_judge = 100;
constexpr std::size_t most_held_frames = 30;

/// One thick stem is a bad fit, but a frame of them is in another unit than the first frames.
void check_diameters(const Frame& frame, const std::string& file) {
  constexpr double thickest = 5;  // m
  const auto thick = std::count_if(frame.dbh.begin(), frame.dbh.end(), [](double dbh) { return dbh > thickest; });
  if (thick >= 3 && 2 * thick > std::ssize(frame.dbh)) {
    throw InputError(file + ": most diameters of frame " + std::to_string(frame.number) +
                     " exceed 5 m in the unit of the first frames; give all in one unit, and name it with --dbh-unit");
  }
}

}  // namespace

void DiameterUnits::push(Frame frame, bool in_doubt, const std::string& file) {
  if (in_doubt && !diameter_scale_) {
    std::copy_if(frame.dbh.begin(), frame.dbh.end(), std::back_inserter(diameters_),
                 [](double dbh) { return dbh > 0; });
  }
  held_.push_back({std::move(frame), in_doubt, file});
  if (diameters_.empty() || diameters_.size() >= diameters_to_judge || held_.size() >= most_held_frames) release();
}

void DiameterUnits::release() {
  if (!diameters_.empty()) settle_diameter_unit();
  for (; !held_.empty(); held_.pop_front()) pass_on(std::move(held_.front()));
}

void DiameterUnits::settle_diameter_unit() {
  const double middle = median(diameters_);
  const std::optional<DiameterUnit> unit = likely_unit(middle);
  if (!unit) {
    throw InputError(held_.front().file + ": the first diameters have a median of " + shortest(middle) +
                     ", which does not tell their unit; name the column dbh_cm or dbh_mm, or use --dbh-unit");
  }
  if (unit != DiameterUnit::m)
    reading_.note(std::string("diameters are read as ") + name_of(*unit) + " (--dbh-unit changes that)");
  diameter_scale_ = metres_in(*unit);
  diameters_.clear();
}

void DiameterUnits::pass_on(Held held) {
  Frame& frame = held.frame;
  if (held.in_doubt) {
    for (double& dbh : frame.dbh) dbh *= diameter_scale_.value_or(1);
    check_diameters(frame, held.file);
  }
  on_frame_(std::move(frame));
}

}  // namespace stemslam
