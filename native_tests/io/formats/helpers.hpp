#pragma once

#include <catch2/catch.hpp>
#include <cmath>
#include <fstream>
#include <sstream>

#include "stemslam/io.hpp"
#include "support/text.hpp"

namespace stemslam {

using Catch::Contains;

inline std::string fixture(const std::string& name) {
  const std::ifstream file(STEMSLAM_SOURCE_DIR "/native_tests/fixtures/" + name, std::ios::binary);
  REQUIRE(file.is_open());
  return (std::ostringstream() << file.rdbuf()).str();
}

inline Run read_bytes(const std::string& bytes, const std::string& name = "in.csv", const ReadSettings& settings = {}) {
  return read_run({source_from_bytes(name, bytes)}, settings);
}

inline Run read_fixture(const std::string& name) { return read_bytes(fixture(name), name); }

/// Gives a byte at a time, as the slowest pipe would, and counts them in `given`.
inline Source trickle(const std::string& name, const std::string& bytes, std::size_t& given) {
  return {name, [bytes, &given](std::span<char> buffer) {
            const std::size_t count = bytes.copy(buffer.data(), 1, given);
            given += count;
            return count;
          }};
}

/// "0@10.5: 1.5 -2.25 0.5 d0.31, 3 4.75 -1; 2: ...", to a tenth of a millimetre.
inline std::string spelled(const Run& run) {
  const auto rounded = [](double value) { return shortest(std::round(value * 1e4) / 1e4); };
  std::vector<std::string> frames;
  for (const Frame& frame : run.frames) {
    std::vector<std::string> stems;
    for (const Eigen::Vector3d& stem : frame.stems) {
      const double dbh = frame.dbh.empty() ? 0 : frame.dbh.at(stems.size());
      stems.push_back(joined({rounded(stem.x()), rounded(stem.y()), rounded(stem.z())}, " ") +
                      (dbh > 0 ? " d" + rounded(dbh) : ""));
    }
    frames.push_back(std::to_string(frame.number) + (frame.time ? "@" + rounded(*frame.time) : "") + ": " +
                     joined(stems, ", "));
  }
  return joined(frames, "; ");
}

inline std::string remarks(const Run& run) { return joined(run.notes, "\n") + "\n" + joined(run.warnings, "\n"); }

}  // namespace stemslam
