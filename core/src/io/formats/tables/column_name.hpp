#pragma once

#include <string>
#include <string_view>

namespace stemslam {

/// A column's name in the form used for comparing, and the unit that the header gave with it.
struct ColumnName {
  std::string name;  ///< lower case, letters and digits only: "Pos_X [m]" gives "posx"
  std::string unit;  ///< m, cm, mm, in, ft, usft, deg, rad, gon, s, ms, us, ns or empty
};

ColumnName column_name(std::string_view heading);

}  // namespace stemslam
