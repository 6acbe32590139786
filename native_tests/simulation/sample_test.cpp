#include <catch2/catch.hpp>
#include <fstream>
#include <sstream>

#include "simulation/simulate.hpp"
#include "stemslam/io.hpp"

using namespace stemslam;

TEST_CASE("the sample is the simulator's output, rounded to centimetres") {
  std::ostringstream text;
  text << std::ifstream(STEMSLAM_SOURCE_DIR "/data/sample.csv").rdbuf();
  const Run sample = read_run({source_from_bytes("sample.csv", text.str())});
  const Run made = simulate(sample_drive).run;
  REQUIRE(sample.frames.size() == made.frames.size());
  double worst = 0;
  for (std::size_t frame = 0; frame < made.frames.size(); frame += 10) {
    REQUIRE(sample.frames[frame].stems.size() == made.frames[frame].stems.size());
    for (std::size_t stem = 0; stem < made.frames[frame].stems.size(); ++stem) {
      worst =
          std::max(worst, (sample.frames[frame].stems[stem] - made.frames[frame].stems[stem]).cwiseAbs().maxCoeff());
    }
  }
  CHECK(worst < 0.00501);
}
