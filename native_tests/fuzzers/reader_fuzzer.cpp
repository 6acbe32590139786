#include <cstdint>

#include "readers.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz_reader(STEMSLAM_FUZZ_EXTENSION, std::string(data, data + size));
  return 0;
}
