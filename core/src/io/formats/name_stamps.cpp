#include "formats/name_stamps.hpp"

#include <algorithm>
#include <cmath>

#include "formats/tables/numbers.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

constexpr std::size_t nanosecond_digits = 9;

/// The last run of digits in a name, and the run before it if one letter parts them.
struct LastDigits {
  std::string_view before;
  char separator = 0;
  std::string_view last;
};

std::string_view take_last_digits(std::string_view& text) {
  const std::string_view run = text.substr(text.find_last_not_of("0123456789") + 1);
  text.remove_suffix(run.size());
  return run;
}

LastDigits last_digits_in(std::string_view name) {
  name = name.substr(0, name.find_last_of("0123456789") + 1);
  LastDigits digits;
  digits.last = take_last_digits(name);
  if (name.empty()) return digits;
  digits.separator = name.back();
  name.remove_suffix(1);
  digits.before = take_last_digits(name);
  return digits;
}

double value_of(std::string_view digits) { return plain_number(digits).value_or(0); }

/// With decimals, or in nanoseconds or microseconds since 1970, the last number is a time.
NameStamp stamp_of(const LastDigits& digits) {
  if (digits.last.empty()) return {};
  const bool decimals = digits.separator == '.' && !digits.before.empty();
  const double value =
      value_of(decimals ? std::string(digits.before) + "." + std::string(digits.last) : std::string(digits.last));
  if (value > 1e19) return {};
  if (decimals) return {std::nullopt, value};
  if (value >= 1e15) return {std::nullopt, value / (value >= 1e18 ? 1e9 : 1e6)};
  return {static_cast<std::int64_t>(value), std::nullopt};
}

/// The summed distance of the steps in time from their median.
double unevenness(const std::vector<NameStamp>& stamps) {
  std::vector<double> times;
  for (const NameStamp& stamp : stamps) times.push_back(stamp.time.value_or(0));
  std::sort(times.begin(), times.end());
  std::vector<double> steps;
  for (std::size_t index = 1; index < times.size(); ++index) steps.push_back(times[index] - times[index - 1]);
  const double usual = median(steps);
  double sum = 0;
  for (const double step : steps) sum += std::abs(step - usual);
  return sum;
}

/// ROS 2 programs print a stamp's seconds and nanoseconds as two numbers, so that 5.055 s becomes "5.55000000".
/// Nothing if the names cannot be such.
std::vector<NameStamp> as_seconds_and_nanoseconds(const std::vector<LastDigits>& names) {
  constexpr std::size_t epoch_digits = 10;
  std::vector<NameStamp> stamps;
  std::size_t longest = 0;
  for (const LastDigits& name : names) {
    const bool parted = name.separator == '.' ? !name.before.empty() && name.before.size() <= epoch_digits
                                              : name.before.size() == epoch_digits;
    const bool decimals = name.separator == '.' && name.last.size() > 1 && name.last.starts_with('0');
    if (!parted || decimals) return {};
    longest = std::max(longest, name.last.size());
    stamps.push_back({std::nullopt, value_of(name.before) + value_of(name.last) / 1e9});
  }
  return longest == nanosecond_digits ? stamps : std::vector<NameStamp>();
}

}  // namespace

std::vector<NameStamp> stamps_of_names(const std::vector<std::string>& bare_names) {
  std::vector<LastDigits> names;
  std::vector<NameStamp> stamps;
  for (const std::string& name : bare_names) stamps.push_back(stamp_of(names.emplace_back(last_digits_in(name))));
  std::vector<NameStamp> in_two_parts = as_seconds_and_nanoseconds(names);
  if (in_two_parts.empty()) return stamps;
  // Decimals without their trailing zeros look the same, but only the right reading gives a sensor's even steps.
  return !stamps.front().time || unevenness(in_two_parts) <= unevenness(stamps) ? in_two_parts : stamps;
}

}  // namespace stemslam
