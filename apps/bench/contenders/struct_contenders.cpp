#include "bench/contenders/structs.hpp"
#include "bench/contenders/vector_contenders.hpp"
#include "records/fixed/host_order.hpp"
#include "support/text.hpp"

#include <squaresort/sorter.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace squaresort::bench {
namespace {

/// One size for all, since each takes long to compile. With it STXXL merges in one pass up to
/// 512 MiB in 64 MiB, and 8 GiB in 256 MiB.
constexpr unsigned struct_block_bytes = detail::mib;

/// A stream of the workload's records.
template <class Order> class made_records {
public:
  using value_type = typename Order::value_type;

  explicit made_records(const trial& run)
      : seed_(run.settings.config.settings.seed), left_(run.work.size / sizeof(value_type)) {}

  [[nodiscard]] bool empty() const { return left_ == 0; }
  value_type operator*() const { return Order::make(detail::random_at(seed_, left_)); }
  void operator++() { --left_; }

private:
  std::uint64_t seed_;
  std::uint64_t left_;
};

template <class Order> vector_data data_of(const trial& run) {
  using T = typename Order::value_type;
  vector_data data(run);
  data.order = detail::import_order(detail::order_for_comparator<T, false>(Order()));
  data.produce = [&run](const vector_data::visitor& take) {
    std::vector<T> batch;
    for (made_records<Order> records(run); !records.empty(); batch.clear()) {
      for (; !records.empty() && batch.size() < 256 * detail::kib; ++records)
        batch.push_back(*records);
      take({reinterpret_cast<const char*>(batch.data()), batch.size() * sizeof(T)});
    }
  };
  return data;
}

/// `variant` with either of STXXL's mergers.
std::vector<std::function<void(trial&)>> with_each_merger(void (*variant)(trial&)) {
  const auto with = [variant](bool native_merge) {
    return [=](trial& run) {
      stxxl::SETTINGS::native_merge = native_merge;
      variant(run);
    };
  };
  return {with(false), with(true)};
}

template <class Order> void add_vector_sorts(std::vector<contender>& contenders) {
  using T = typename Order::value_type;
  using action = std::function<void(bench_vector<T, struct_block_bytes>&)>;
  const auto ours = [](trial& run) {
    run_on_vector<T, struct_block_bytes, action>(run, data_of<Order>(run), [&](auto& records) {
      squaresort::sort(records.begin(), records.end(), Order(), run.settings.config.settings);
    });
  };
  const auto unguessed = [ours](trial& run) {
    run.settings.config.settings.guess_keys = false;
    ours(run);
  };
  const auto theirs = [](trial& run) {
    run_on_vector<T, struct_block_bytes, action>(run, data_of<Order>(run), [&](auto& records) {
      stxxl::sort(records.begin(), records.end(), Order(), run.work.memory);
    });
  };
  contenders.push_back({"fitted", "squaresort", contender::role::ours, {ours}});
  contenders.push_back({"unguessed", "squaresort, no guess", contender::role::ours, {unguessed}});
  contenders.push_back({"sort", "stxxl::sort", contender::role::peer, with_each_merger(theirs)});
}

using edge = edge_order::value_type;

/// Reads edges to the end, and sums a hash of each. Nothing if they had to be in order, and are
/// not.
template <class Stream> std::optional<std::uint64_t> digest(Stream& edges, bool ordered) {
  std::uint64_t sum = 0;
  std::uint64_t before = 0;
  bool descends = false;
  for (; !edges.empty(); ++edges) {
    const edge each = *edges;
    const std::uint64_t key = std::uint64_t{each.from} << 32U | each.to;
    descends |= key < std::exchange(before, key);
    sum += detail::scramble(key);
  }
  return ordered && descends ? std::nullopt : std::optional(sum);
}

/// Measures `sort(edges)`, from making the first edge to reading the last. It returns their digest.
template <class Sort> void run_pipeline(trial& run, Sort sort) {
  start_stxxl(run.disks);
  omp_set_num_threads(static_cast<int>(run.settings.config.settings.threads));
  std::optional<std::uint64_t> found;
  run.measure([&] { found = sort(made_records<edge_order>(run)); });
  made_records<edge_order> again(run);
  run.result.correct = found == digest(again, false);
}

template <class Sorter, class Budget> void run_sorter(trial& run, const Budget& budget) {
  run_pipeline(run, [&](made_records<edge_order> edges) {
    Sorter sorter(edge_order(), budget);
    for (; !edges.empty(); ++edges) sorter.push(*edges);
    sorter.sort();
    return digest(sorter, true);
  });
}

void add_sorters(std::vector<contender>& contenders) {
  const auto ours = [](trial& run) {
    run_sorter<sorter<edge, edge_order>>(run, run.settings.config.settings);
  };
  const auto our_stream = [](trial& run) {
    run_pipeline(run, [&](made_records<edge_order> edges) {
      stream::sort<made_records<edge_order>, edge_order> sorted(edges, {},
                                                                run.settings.config.settings);
      return digest(sorted, true);
    });
  };
  const auto theirs = [](trial& run) {
    run_sorter<stxxl::sorter<edge, edge_order, struct_block_bytes>>(run, run.work.memory);
  };
  contenders.push_back({"fitted", "squaresort::sorter", contender::role::ours, {ours}});
  contenders.push_back({"stream", "squaresort::stream::sort", contender::role::ours, {our_stream}});
  contenders.push_back(
      {"sorter", "stxxl::sorter", contender::role::peer, with_each_merger(theirs)});
}

struct structure {
  std::string_view name;
  std::size_t record_bytes;
  void (*add_contenders)(std::vector<contender>&);
};

template <class Order> constexpr structure in_vector(std::string_view name) {
  return {name, sizeof(typename Order::value_type), add_vector_sorts<Order>};
}

constexpr std::array structures{in_vector<edge_order>("edge"),
                                structure{"edge-sorter", sizeof(edge), add_sorters},
                                in_vector<scored_order>("scored"),
                                in_vector<triple_order>("triple"),
                                in_vector<pair_order>("pair"),
                                in_vector<uint40_order>("uint40"),
                                in_vector<bit_field_order>("bit-fields"),
                                in_vector<hashed_order>("hashed")};

const structure& find_structure(const std::string& name) {
  const auto found = std::ranges::find(structures, name, &structure::name);
  if (found == structures.end()) {
    throw usage_error(fmt::format("unknown struct {}; choose from {}", detail::quote(name),
                                  fmt::join(structure_names(), ", ")));
  }
  return *found;
}

} // namespace

std::vector<std::string> structure_names() {
  std::vector<std::string> names(structures.size());
  std::ranges::transform(structures, names.begin(), &structure::name);
  return names;
}

void choose_structure(workload& work, const std::string& name) {
  work.format_words = {"--format", fmt::format("record:{}", find_structure(name).record_bytes)};
  work.structure = name;
}

void add_struct_contenders(const workload& work, std::vector<contender>& contenders) {
  if (work.distribution != "uniform") throw usage_error("--struct has only uniform keys");
  find_structure(work.structure).add_contenders(contenders);
}

} // namespace squaresort::bench
