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

TEST_CASE("deferred tasks run beside the batches, and their failure reaches the caller") {
  std::vector<int> calls(40);
  Workers workers(GENERATE(1, 3));
  for (std::size_t task = 0; task < 20; ++task) {
    workers.defer([&calls, task] { ++calls[task]; });
    workers.run(20, [&](std::size_t other) { calls[20 + other] = 1; });
  }
  workers.finish_deferred();
  CHECK(calls == std::vector<int>(40, 1));
  const auto fail = [&] {
    workers.defer([] { throw std::runtime_error("deferred"); });
    workers.finish_deferred();
  };
  CHECK_THROWS_WITH(fail(), "deferred");
}
