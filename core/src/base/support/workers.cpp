#include "support/workers.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace stemslam {

struct Workers::Pool {
  std::vector<std::thread> threads;
  std::mutex mutex;
  std::condition_variable wake;
  std::condition_variable idle;
  const std::function<void(std::size_t)>* task = nullptr;
  std::size_t count = 0;
  std::atomic<std::size_t> next = 0;
  std::size_t batch = 0;
  int busy = 0;
  bool closing = false;
  std::exception_ptr failure;
  std::size_t failed_task = 0;
  std::deque<std::function<void()>> deferred;

  void run_deferred(std::unique_lock<std::mutex>& lock) {
    std::function<void()> work = std::move(deferred.front());
    deferred.pop_front();
    lock.unlock();
    std::exchange(work, nullptr)();
    lock.lock();
  }

  void drain() {
    for (std::size_t index = next++; index < count; index = next++) {
      try {
        (*task)(index);
      } catch (...) {
        const std::scoped_lock lock(mutex);
        if (!failure || index < failed_task) {
          failure = std::current_exception();
          failed_task = index;
        }
        next = count;
      }
    }
  }

  void serve() {
    std::unique_lock lock(mutex);
    for (std::size_t served = 0;;) {
      const auto batch_waits = [&] { return task != nullptr && batch != served; };
      wake.wait(lock, [&] { return closing || batch_waits() || !deferred.empty(); });
      if (closing) return;
      if (!batch_waits()) {
        run_deferred(lock);
        continue;
      }
      served = batch;
      ++busy;
      lock.unlock();
      drain();
      lock.lock();
      if (--busy == 0) idle.notify_one();
    }
  }
};

Workers::Workers([[maybe_unused]] int threads) : pool_(std::make_unique<Pool>()) {
#ifndef __EMSCRIPTEN__
  constexpr int most = 64;
  const int wanted = std::min(most, threads > 0 ? threads : static_cast<int>(std::thread::hardware_concurrency()));
  for (int started = 1; started < wanted; ++started) pool_->threads.emplace_back([this] { pool_->serve(); });
#endif
}

Workers::~Workers() {
  {
    const std::scoped_lock lock(pool_->mutex);
    pool_->closing = true;
  }
  pool_->wake.notify_all();
  for (std::thread& thread : pool_->threads) thread.join();
}

void Workers::run(std::size_t count, const std::function<void(std::size_t)>& task) {
  Pool& pool = *pool_;
  if (pool.threads.empty() || count < 2) {
    for (std::size_t index = 0; index < count; ++index) task(index);
    return;
  }
  std::unique_lock lock(pool.mutex);
  pool.task = &task;
  pool.count = count;
  pool.next = 0;
  pool.failure = nullptr;
  ++pool.batch;
  lock.unlock();
  pool.wake.notify_all();
  pool.drain();
  lock.lock();
  pool.idle.wait(lock, [&] { return pool.busy == 0; });
  pool.task = nullptr;
  if (pool.failure) std::rethrow_exception(pool.failure);
}

void Workers::defer(std::function<void()> task) {
  if (pool_->threads.empty()) {
    task();
    return;
  }
  const std::scoped_lock lock(pool_->mutex);
  pool_->deferred.push_back(std::move(task));
  pool_->wake.notify_one();
}

bool Workers::run_deferred() {
  std::unique_lock lock(pool_->mutex);
  if (pool_->deferred.empty()) return false;
  pool_->run_deferred(lock);
  return true;
}

}  // namespace stemslam
