#pragma once

#include <squaresort/detail/failures.hpp>
#include <squaresort/detail/kernels/merge_sort.hpp>

#include <vector>

namespace squaresort {
namespace detail {

/// A record's bytes. Moving these, not `T`, keeps user-written constructors out of the sort.
template <class T> struct alignas(T) cell {
  std::array<char, sizeof(T)> bytes;

  const T& value() const { return *reinterpret_cast<const T*>(bytes.data()); }
};

/// Applies `less` to two records that may lie at any multiple of 8.
template <class T, class Less> bool compare_records(Less& less, const char* a, const char* b) {
  if (alignof(T) > alignof(std::uint64_t))
    return static_cast<bool>(less(load<cell<T>>(a).value(), load<cell<T>>(b).value()));
  return static_cast<bool>(less(*reinterpret_cast<const T*>(a), *reinterpret_cast<const T*>(b)));
}

/// Records of type `T` under an opaque comparator.
template <class T, class Compare, bool Stable> class comparator_order : public core::order {
public:
  explicit comparator_order(Compare compare) : core::order(), compare_(std::move(compare)) {
    kind = core::order_kind::comparator;
    record_bytes = sizeof(T);
    stable = Stable;
    less = [](const order& self, const char* a, const char* b, bool& result) {
      return guarded([&] { result = compare_records<T>(of(self).compare_, a, b); });
    };
    compare_neighbours = [](const order& self, const char* records, core::list<neighbours> found) {
      return guarded(
          [&] { of(self).compare_each(reinterpret_cast<const record*>(records), found); });
    };
    merge_sort = [](const order& self, slice_list slices, bool presorted, char* out, char* spare) {
      return guarded([&] {
        of(self).sort_stably(slices, presorted, reinterpret_cast<record*>(out), spare,
                             moves_records());
      });
    };
    offer_quick_sort(flag<!Stable && moves_records::value>());
  }

private:
  using record = cell<T>;
  using slice_list = core::list<const core::list<const char>>;
  /// Larger records are sorted by their addresses, and then moved once.
  using moves_records = flag<sizeof(T) <= 32>;

  struct record_less {
    Compare& compare;

    bool operator()(const record& a, const record& b) const {
      return static_cast<bool>(compare(a.value(), b.value()));
    }
    bool operator()(const record* a, const record* b) const { return (*this)(*a, *b); }
  };

  static const comparator_order& of(const order& self) {
    return static_cast<const comparator_order&>(self);
  }
  static run<record> records_in(core::list<const char> slice) {
    return {reinterpret_cast<const record*>(slice.data), slice.size / sizeof(T)};
  }

  void compare_each(const record* records, core::list<neighbours> found) const {
    const record_less before{compare_};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < found.size; ++i) {
      // On copies, the compiler may read a second field early, and so drop the comparator's branch.
      using held = either<moves_records::value, const record, const record&>;
      held earlier = records[i];
      held later = records[i + 1];
      if (Stable) {
        found.data[i] = before(earlier, later)   ? neighbours::in_order
                        : before(later, earlier) ? neighbours::inverted
                                                 : neighbours::equal;
      } else {
        found.data[i] = before(later, earlier) ? neighbours::inverted : neighbours::in_order;
      }
    }
  }

  void offer_quick_sort(std::false_type /*suits*/) {}
  void offer_quick_sort(std::true_type /*suits*/) {
    quick_sort = [](const order& self, core::list<char> bytes, branches style) {
      return guarded([&] {
        auto* const first = reinterpret_cast<record*>(bytes.data);
        record* const last = first + bytes.size / sizeof(T);
        record_less before{of(self).compare_};
        if (style == branches::avoided) detail::quick_sort(first, last, before);
        else detail::quick_sort<branches::taken>(first, last, before);
      });
    };
  }

  template <class Value>
  void merge(const std::vector<run<Value>>& runs, Value* out, Value* spare) const {
    record_less before{compare_};
    detail::merge_runs(runs.data(), runs.size(), out, spare,
                       [&before](run<Value> left, run<Value> right, Value* to) {
                         detail::merge_two(left, right, to, before);
                       });
  }

  void sort_stably(slice_list slices, bool presorted, record* out, char* workspace,
                   std::true_type /*moves records*/) const {
    auto* const spare = reinterpret_cast<record*>(workspace);
    std::vector<run<record>> runs;
    runs.reserve(slices.size);
    for (const core::list<const char> slice : slices) runs.push_back(records_in(slice));
    if (presorted) return merge(runs, out, spare);

    record* end = spare;
    for (const run<record> each : runs) end = std::copy(each.begin(), each.end(), end);
    record_less before{compare_};
    detail::merge_sort(spare, static_cast<std::size_t>(end - spare), out, end, before);
  }

  void sort_stably(slice_list slices, bool presorted, record* out, char* workspace,
                   std::false_type /*moves records*/) const {
    using address = const record*;
    auto* const addresses = reinterpret_cast<address*>(workspace);
    std::vector<run<address>> runs;
    std::size_t count = 0;
    for (const core::list<const char> slice : slices) {
      runs.push_back({addresses + count, slice.size / sizeof(T)});
      for (const record& each : records_in(slice)) addresses[count++] = &each;
    }
    address* const sorted = addresses + count;
    record_less before{compare_};
    if (presorted) merge(runs, sorted, sorted + count);
    else detail::merge_sort(addresses, count, sorted, sorted + count, before);
    for (std::size_t i = 0; i < count; ++i) out[i] = *sorted[i];
  }

  mutable Compare compare_;
};

} // namespace detail
} // namespace squaresort
