// Pushes a simulated working day through the live odometry and the packer, and prints the time a frame and the
// memory for each tenth of it.
//   endurance [FRAMES]
#include <sys/resource.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "simulation/simulate.hpp"
#include "stemslam/stream.hpp"

using namespace stemslam;

namespace {

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;  // Linux counts in KiB
}

struct Tenth {
  double seconds = 0;  ///< of processor time in `push`, so that neither the simulator nor other programs count
  std::size_t bytes = 0;
  int guessed = 0;
};

Tenth push_frames(Simulator& simulator, Packer& packer, std::int64_t count) {
  Tenth tenth;
  for (; count > 0; --count) {
    const Frame frame = simulator.next().frame;
    const std::clock_t start = std::clock();
    const PackStep step = packer.push(frame);
    tenth.seconds += static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    for (const std::string& packet : step.packets) tenth.bytes += packet.size();
    tenth.guessed += step.odometry.status == FrameStatus::guessed ? 1 : 0;
  }
  return tenth;
}

}  // namespace

int main(int count, char** words) {
  constexpr double metres_a_frame = 0.06;  // a harvester's work cycles at 10 Hz
  const std::int64_t frames = (count > 1 ? std::atoll(words[1]) : 300'000) / 10;
  if (frames < 1) {
    std::fputs("usage: endurance [FRAMES]\n", stderr);
    return 2;
  }
  Simulator simulator({.frames = 10 * frames, .length = 10 * metres_a_frame * static_cast<double>(frames)});
  Packer packer;
  double first_seconds = 0;
  std::puts("  frames  us a frame  against the first  peak MiB  bytes a frame  guessed");
  for (int part = 1; part <= 10; ++part) {
    const Tenth tenth = push_frames(simulator, packer, frames);
    if (part == 1) first_seconds = tenth.seconds;
    const auto size = static_cast<double>(frames);
    std::printf("%8.0f %11.0f %18.2f %9.1f %14.0f %8d\n", part * size, 1e6 * tenth.seconds / size,
                tenth.seconds / first_seconds, peak_megabytes(), static_cast<double>(tenth.bytes) / size,
                tenth.guessed);
    std::fflush(stdout);
  }
}
