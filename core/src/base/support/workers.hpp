#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace stemslam {

/// A pool of threads for independent tasks. Callers split work by the data and never by the number of
/// threads, and combine results in task order, so that the result is the same on any machine.
class Workers {
 public:
  /// 0 takes every core. WebAssembly always has one thread.
  explicit Workers(int threads);
  ~Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  /// Calls `task(0)` to `task(count - 1)` and waits. Rethrows the exception of the first task that failed.
  /// A task must not call `run` on the same pool.
  void run(std::size_t count, const std::function<void(std::size_t)>& task);

  /// The same for many small tasks, which are handed out in batches.
  template <class Task>
  void run_each(std::size_t count, Task task) {
    constexpr std::size_t batches = 32;
    run(batches, [&](std::size_t batch) {
      for (std::size_t index = count * batch / batches; index < count * (batch + 1) / batches; ++index) task(index);
    });
  }

  void run_both(const std::function<void()>& first, const std::function<void()>& second) {
    run(2, [&](std::size_t task) { (task == 0 ? first : second)(); });
  }

  /// Leaves a task for a thread that has nothing else to do, as while the caller works alone. It must not throw, and
  /// is dropped if the pool closes first. `Later` wraps this.
  void defer(std::function<void()> task);
  /// Runs the oldest deferred task, and gives whether there was one.
  bool run_deferred();

 private:
  struct Pool;
  std::unique_ptr<Pool> pool_;
};

}  // namespace stemslam
