// A working day of live odometry and packing. Time a frame and heap in use must be as flat at its end as near its
// start.
#include <benchmark/benchmark.h>

#include <array>
#include <ctime>

#include "simulation/simulate.hpp"
#include "stemslam/stream.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace stemslam {
namespace {

constexpr std::int64_t frames = 300'000;
constexpr std::size_t parts = 10;

/// Includes the simulator's, which is bounded too. 0 where the C library does not tell.
double heap_bytes() {
#ifdef __GLIBC__
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

/// This thread's own time, which other work on the machine does not add to.
double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void live_odometry(benchmark::State& state) {
  constexpr double frames_a_part = static_cast<double>(frames) / parts;
  std::array<double, parts> seconds{};
  std::array<double, parts> peak_bytes{};
  double tracked = 0;
  double sent = 0;
  const double bytes_before = heap_bytes();
  Simulator simulator({.frames = frames, .length = 0.06 * frames});
  Packer packer;
  while (state.KeepRunning()) {
    const Frame frame = simulator.next().frame;
    const auto part = static_cast<std::size_t>(frame.number) * parts / frames;
    const double start = thread_seconds();
    const PackStep step = packer.push(frame);
    const double spent = thread_seconds() - start;
    tracked += step.odometry.status == FrameStatus::guessed ? 0 : 1;
    for (const std::string& packet : step.packets) sent += static_cast<double>(packet.size());
    state.SetIterationTime(spent);
    seconds.at(part) += spent;
    if (frame.number % 100 == 0) peak_bytes.at(part) = std::max(peak_bytes.at(part), heap_bytes() - bytes_before);
  }
  state.counters["first_tenth_us"] = 1e6 * seconds.front() / frames_a_part;
  state.counters["last_tenth_us"] = 1e6 * seconds.back() / frames_a_part;
  state.counters["first_tenth_heap"] = peak_bytes.front();
  state.counters["last_tenth_heap"] = peak_bytes.back();
  state.counters["tracked_share"] = tracked / frames;
  state.counters["bytes_a_frame"] = sent / frames;
}

BENCHMARK(live_odometry)->Iterations(frames)->UseManualTime()->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace stemslam
