#pragma once

#include <squaresort/detail/merge_sort.hpp>
#include <squaresort/detail/opaque_order.hpp>

namespace squaresort::detail {

/// A record's bytes. Moving these, not `T`, keeps user-written constructors out of the sort.
template <class T> struct alignas(T) cell {
  std::array<char, sizeof(T)> bytes;

  [[nodiscard]] const T& value() const { return *reinterpret_cast<const T*>(bytes.data()); }
};

/// Applies `less` to two records that may lie at any address.
template <class T, class Less>
bool compare_records(Less& less, std::string_view a, std::string_view b) {
  if constexpr (alignof(T) > alignof(std::uint64_t)) {
    return less(load<cell<T>>(a.data()).value(), load<cell<T>>(b.data()).value());
  } else {
    return less(values_in<T>(a).front(), values_in<T>(b).front());
  }
}

/// Records of type `T` under an opaque comparator.
template <class T, class Compare, bool Stable> class comparison_order final : public opaque_order {
public:
  explicit comparison_order(Compare compare)
      : opaque_order({.layout = {sizeof(T)},
                      .sorts = !Stable && moves_records ? in_place::any_size : in_place::never},
                     Stable),
        compare_(std::move(compare)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return compare_records<T>(compare_, a, b);
  }

  void compare_neighbours(const char* records, std::span<neighbours> found) const override {
    const auto* const cells = reinterpret_cast<const record*>(records);
    const auto order = by_value();
    const std::size_t count = found.size();
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) {
      // On copies, the compiler may read a second field early, and so drop the comparator's branch.
      using held = std::conditional_t<moves_records, const record, const record&>;
      held earlier = cells[i];
      held later = cells[i + 1];
      if constexpr (Stable) {
        found[i] = order(earlier, later)   ? neighbours::in_order
                   : order(later, earlier) ? neighbours::inverted
                                           : neighbours::equal;
      } else {
        found[i] = order(later, earlier) ? neighbours::inverted : neighbours::in_order;
      }
    }
  }

  void sort_unstably(std::span<char> records, branches style) const override {
    if constexpr (!Stable && moves_records) {
      const auto cells = mutable_values_in<record>(records);
      record* const end = cells.data() + cells.size();
      auto order = by_value();
      if (style == branches::avoided) quick_sort(cells.data(), end, order);
      else quick_sort<branches::taken>(cells.data(), end, order);
    }
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const override {
    if constexpr (moves_records) {
      auto order = by_value();
      if (presorted) {
        merge_slices<record>(slices, out, workspace, merging_by(order));
      } else {
        const std::size_t size = total_bytes(slices);
        concatenate(slices, workspace.data());
        merge_sort(values_in<record>({workspace.data(), size}), reinterpret_cast<record*>(out),
                   mutable_values_in<record>(workspace.subspan(size)).data(), order);
      }
    } else {
      sort_by_address(slices, presorted, reinterpret_cast<record*>(out), workspace);
    }
    return true;
  }

private:
  using record = cell<T>;

  /// Larger records are sorted by their addresses, and then moved once.
  static constexpr bool moves_records = sizeof(T) <= 32;

  [[nodiscard]] auto by_value() const {
    return [this](const record& a, const record& b) {
      return static_cast<bool>(compare_(a.value(), b.value()));
    };
  }

  void sort_by_address(std::span<const std::string_view> slices, bool presorted, record* out,
                       std::span<char> workspace) const {
    using address = const record*;
    auto order = [less = by_value()](address a, address b) { return less(*a, *b); };
    address* const addresses = mutable_values_in<address>(workspace).data();
    std::vector<std::span<const address>> runs;
    std::size_t count = 0;
    for (const std::string_view slice : slices) {
      runs.emplace_back(addresses + count, slice.size() / sizeof(T));
      for (const record& each : values_in<record>(slice)) addresses[count++] = &each;
    }
    address* const sorted = addresses + count;
    if (presorted) merge_runs<address>(runs, sorted, sorted + count, merging_by(order));
    else merge_sort<address>({addresses, count}, sorted, sorted + count, order);
    for (std::size_t i = 0; i < count; ++i) out[i] = *sorted[i];
  }

  mutable Compare compare_;
};

} // namespace squaresort::detail
