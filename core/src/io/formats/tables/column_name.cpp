#include "formats/tables/column_name.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "formats/tables/numbers.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

std::string unit_of(const std::string& word) {
  // Each unit's spellings, the first of which names it.
  constexpr std::array<std::string_view, 13> units{
      " m metre metres meter meters ",
      " cm centimetre centimetres centimeter centimeters ",
      " mm millimetre millimetres millimeter millimeters ",
      " in inch inches ",
      " ft foot feet ",
      " usft ftus ",
      " deg degree degrees ",
      " rad radian radians ",
      " gon ",
      " s sec secs second seconds ",
      " ms msec millis milliseconds ",
      " us usec micros microseconds ",
      " ns nsec nsecs nanos nanosec nanoseconds ",
  };
  for (const std::string_view spellings : units) {
    if (spellings.find(' ' + word + ' ') == std::string_view::npos) continue;
    return std::string(spellings.substr(1, spellings.find(' ', 1) - 1));
  }
  return {};
}

std::vector<std::string> words_of(std::string_view heading) {
  std::string text = lower_case(heading);
  for (const char* micro : {"\u00B5s", "\u03BCs", "\xB5s"}) replace_all(text, micro, "us");
  std::vector<std::string> words(1);
  for (const char letter : text) {
    if (is_digit(letter) || (letter >= 'a' && letter <= 'z')) {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

}  // namespace

ColumnName column_name(std::string_view heading) {
  // The numero sign, as French and Spanish tables spell it, is no northing.
  constexpr std::array<std::string_view, 6> numero{"n\u00B0", "n\u00BA", "n.\u00BA", "n\xB0", "n\xBA", "n.\xBA"};
  if (std::find(numero.begin(), numero.end(), lower_case(heading)) != numero.end()) return {"no", ""};

  std::vector<std::string> words = words_of(heading);
  const auto drop_last = [&](std::string_view word) {
    const bool there = words.size() > 1 && words.back() == word;
    if (there) words.pop_back();
    return there;
  };
  std::string unit = words.size() > 1 ? unit_of(words.back()) : "";
  if (!unit.empty()) {
    words.pop_back();
    if (unit == "ft") drop_last("survey");
    if (unit == "ft" && drop_last("us")) unit = "usft";
    drop_last("in");
  }
  const bool degree_sign = heading.find('\xB0') != std::string_view::npos;  // its last byte in UTF-8 too
  return {joined(words, ""), unit.empty() && degree_sign ? "deg" : unit};
}

}  // namespace stemslam
