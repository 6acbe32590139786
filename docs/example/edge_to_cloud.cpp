// Packs the frames on standard input as a vehicle would, then maps the packets as a server would.
#include <iostream>
#include <stemslam/io.hpp>
#include <stemslam/map.hpp>
#include <stemslam/stream.hpp>

int main() try {
  const auto read_input = [](std::span<char> buffer) {
    std::cin.read(buffer.data(), std::ssize(buffer));
    return static_cast<std::size_t>(std::cin.gcount());
  };
  std::string link;  // stands for a radio, a socket or a file

  stemslam::Packer packer;
  stemslam::read_frames({{"standard input", read_input}}, [&](const stemslam::Frame& frame) {
    const stemslam::PackStep step = packer.push(frame);  // step.odometry has the pose and status at once
    for (const std::string& packet : step.packets) link += packet;
  });
  for (const std::string& packet : packer.finish()) link += packet;

  const stemslam::Run run = stemslam::read_run({stemslam::source_from_bytes("link", link)});
  const stemslam::MapResult map = stemslam::map_run(run);
  std::cout << stemslam::trees_csv(map);
  return map.verdict == stemslam::Verdict::failed ? 1 : 0;
} catch (const stemslam::InputError& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
