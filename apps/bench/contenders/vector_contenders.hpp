#pragma once

#include "bench/stxxl_disks.hpp"
#include "bench/workload.hpp"
#include "job/check/tally.hpp"

#include <squaresort/sort.hpp>

#include <omp.h>
#include <stxxl/ksort>
#include <stxxl/sort>
#include <stxxl/sorter>

// Contenders that sort an stxxl::vector. `Order` describes the records: `value_type`, a comparator
// with STXXL's sentinels and, where ksort applies, a `key` extractor.
namespace squaresort::bench {

/// One page of cache, so that the vector adds little to the memory that is measured.
template <class T, unsigned BlockBytes>
using bench_vector = stxxl::vector<T, 1, stxxl::lru_pager<1>, BlockBytes>;

inline constexpr unsigned large_block_bytes = 2 * detail::mib;
inline constexpr unsigned small_block_bytes = 128 * detail::kib;

/// The records for a vector, and the order by which to verify the result.
struct vector_data {
  using visitor = std::function<void(std::string_view)>;

  /// Those of the workload's format.
  explicit vector_data(const trial& run)
      : order(run.format.for_comparing()), produce([&run](const visitor& take) {
          run.data.run(run.settings.config.settings.threads, take);
        }) {}

  std::shared_ptr<const detail::record_order> order;
  std::function<void(const visitor&)> produce;
};

/// Fills a vector, measures `sort` on it, and verifies order and multiset.
template <class T, unsigned BlockBytes, class Sort>
void run_on_vector(trial& run, const vector_data& data, const Sort& sort) {
  using vector = bench_vector<T, BlockBytes>;
  start_stxxl(run.disks);
  const unsigned threads = run.settings.config.settings.threads;
  omp_set_num_threads(static_cast<int>(threads));
  detail::tally_counter before(*data.order, {.check_order = false}, threads);
  detail::tally_counter after(*data.order, {}, threads);

  vector records(run.data.size() / sizeof(T));
  {
    typename vector::bufwriter_type writer(records);
    data.produce([&](std::string_view bytes) {
      before.add(bytes);
      for (const T& each : detail::values_in<T>(bytes)) writer << each;
    });
  }
  records.flush();
  run.measure([&] {
    sort(records);
    records.flush();
  });

  typename vector::bufreader_type reader(records);
  for (std::vector<T> batch; !reader.empty(); batch.clear()) {
    for (; !reader.empty() && batch.size() < 4 * detail::mib / sizeof(T); ++reader)
      batch.push_back(*reader);
    after.add({reinterpret_cast<const char*>(batch.data()), batch.size() * sizeof(T)});
  }
  run.result.correct =
      !after.result().first_disorder && after.result().same_records(before.result());
}

/// `sort(vector, memory)` with blocks that let STXXL merge in one pass, and either of its mergers.
template <class T, class Sort>
std::function<void(trial&)> stxxl_variant(bool native_merge, Sort sort) {
  return [=](trial& run) {
    stxxl::SETTINGS::native_merge = native_merge;
    const auto with_memory = [&](auto& records) { sort(records, run.work.memory); };
    // Its runs take half the memory, or less in parallel or beside ksort's references to small
    // records, and each needs two blocks in the merge.
    const std::uint64_t num_blocks =
        detail::divide_up(run.work.size / sizeof(T), large_block_bytes / sizeof(T));
    const std::uint64_t num_runs = detail::divide_up(num_blocks * large_block_bytes,
                                                     run.work.memory / (sizeof(T) < 8 ? 16 : 4));
    if (num_runs * large_block_bytes * 2 <= run.work.memory)
      run_on_vector<T, large_block_bytes>(run, vector_data(run), with_memory);
    else run_on_vector<T, small_block_bytes>(run, vector_data(run), with_memory);
  };
}

template <class Order> void add_stxxl_sort(std::vector<contender>& contenders) {
  using T = typename Order::value_type;
  const auto sort = [](auto& records, std::size_t memory) {
    stxxl::sort(records.begin(), records.end(), Order(), memory);
  };
  contenders.push_back({"sort",
                        "stxxl::sort",
                        contender::role::peer,
                        {stxxl_variant<T>(false, sort), stxxl_variant<T>(true, sort)}});
}

template <class Order> void add_stxxl_ksort(std::vector<contender>& contenders) {
  const auto sort = [](auto& records, std::size_t memory) {
    stxxl::ksort(records.begin(), records.end(), typename Order::key(), memory);
  };
  contenders.push_back({"ksort",
                        "stxxl::ksort",
                        contender::role::peer,
                        {stxxl_variant<typename Order::value_type>(true, sort)}});
}

template <class Order> void add_stxxl_sorter(std::vector<contender>& contenders) {
  using T = typename Order::value_type;
  const auto sort = []<class Vector>(Vector& records, std::size_t memory) {
    stxxl::sorter<T, Order, Vector::block_size> sorter(Order(), memory);
    for (typename Vector::bufreader_type reader(records); !reader.empty(); ++reader)
      sorter.push(*reader);
    sorter.sort();
    for (typename Vector::bufwriter_type writer(records); !sorter.empty(); ++sorter)
      writer << *sorter;
  };
  contenders.push_back({"sorter",
                        "stxxl::sorter",
                        contender::role::peer,
                        {stxxl_variant<T>(false, sort), stxxl_variant<T>(true, sort)}});
}

/// Our two shapes, by `sort(first, last, options)`.
template <class T, class Sort> void add_ours(std::vector<contender>& contenders, Sort sort) {
  const auto in_shape = [sort](shape geometry) {
    return [=](trial& run) {
      options settings = run.settings.config.settings;
      settings.shape = geometry;
      run_on_vector<T, large_block_bytes>(run, vector_data(run), [&](auto& records) {
        sort(records.begin(), records.end(), settings);
      });
    };
  };
  contenders.push_back({"fitted", "squaresort", contender::role::ours, {in_shape(shape::fitted)}});
  contenders.push_back(
      {"square", "squaresort, square shape", contender::role::ours, {in_shape(shape::square)}});
}

template <class T, class Compare> void add_our_sort(std::vector<contender>& contenders) {
  add_ours<T>(contenders, [](auto first, auto last, const options& settings) {
    squaresort::sort(first, last, Compare(), settings);
  });
}

} // namespace squaresort::bench
