#include "experiments/sheet.hpp"

#include <cmath>
#include <sstream>

namespace stemslam::experiments {

Sheet::Entry::Entry(double number) {
  std::ostringstream out;
  out.precision(number == std::round(number) ? 15 : 4);
  if (!std::isnan(number)) out << number;
  text = out.str();
}

std::string Sheet::csv() const {
  std::string text;
  for (const std::vector<Entry>& row : rows_) {
    for (const Entry& entry : row) text += entry.text + (&entry == &row.back() ? '\n' : ',');
  }
  return text;
}

std::string Sheet::markdown() const {
  std::string text;
  for (const std::vector<Entry>& row : rows_) {
    for (const Entry& entry : row) text += "| " + entry.text + ' ';
    text += "|\n";
    if (&row != &rows_.front()) continue;
    for (std::size_t column = 0; column < row.size(); ++column) text += "|---";
    text += "|\n";
  }
  return text;
}

}  // namespace stemslam::experiments
