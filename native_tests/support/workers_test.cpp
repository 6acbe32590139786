#include "support/workers.hpp"

#include <catch2/catch.hpp>
#include <stdexcept>

using namespace stemslam;

TEST_CASE("every task runs once, batch after batch") {
  Workers workers(GENERATE(1, 3));
  std::vector<int> calls(50);
  for (int batch = 0; batch < 200; ++batch) workers.run(calls.size(), [&](std::size_t task) { ++calls[task]; });
  CHECK(calls == std::vector<int>(50, 200));
}

TEST_CASE("the first failure reaches the caller") {
  Workers workers(GENERATE(1, 3));
  const auto fail_from_7 = [](std::size_t task) {
    if (task >= 7) throw std::runtime_error(std::to_string(task));
  };
  CHECK_THROWS_WITH(workers.run(20, fail_from_7), "7");
}
