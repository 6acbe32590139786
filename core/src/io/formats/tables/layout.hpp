// Works out from a table's first lines how it is written.
#pragma once

#include <string>
#include <vector>

#include "formats/tables/column_name.hpp"
#include "stemslam/io.hpp"

namespace stemslam {

struct Layout {
  char delimiter = ',';
  char decimal_mark = '.';
  std::vector<std::string> header;  ///< empty if there is none
  std::size_t header_line = 0;      ///< an index into the lines
  std::size_t first_row = 0;        ///< likewise; the number of lines if there is no row
  std::size_t width = 0;            ///< cells in a row
  bool skips_text = false;          ///< lines above the rows are neither header nor comment
};

/// Rows are told by their numbers. In a table that may have none, `key` names a column by which to tell the header.
Layout find_layout(const std::vector<std::string>& lines, DecimalMark decimal_mark, std::string_view key = {});

}  // namespace stemslam
