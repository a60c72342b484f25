#include "records/fixed/number_order.hpp"

#include "records/kernels/simd_sort.hpp"

#include <squaresort/detail/kernels/merge_sort.hpp>

namespace squaresort::detail {
namespace {

template <class U> class number_order final : public record_order {
public:
  number_order(const number_type& type, bool descending)
      : record_order({.layout = {sizeof(U)},
                      .sorts = sizeof(U) >= 4 ? in_place::up_to_the_workspace : in_place::any_size,
                      .unsigned_integers = true,
                      .recodes = descending || type.big_endian ||
                                 type.kind != number_kind::unsigned_integer}),
        type_(type), flip_(descending ? std::numeric_limits<U>::max() : U{0}) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return load<U>(a.data()) < load<U>(b.data());
  }
  [[nodiscard]] bool same_key(std::string_view earlier, std::string_view later) const override {
    return earlier == later;
  }

  void sort_in_place(std::span<char> records, std::span<char> workspace) const override {
    simd_sort(mutable_values_in<U>(records), mutable_values_in<U>(workspace).data());
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const override {
    if constexpr (sizeof(U) >= 4) {
      // Merging wins until the slices are only a few vectors long.
      if (presorted && total_bytes(slices) >= 512 * slices.size()) {
        merge(slices, reinterpret_cast<U*>(out), mutable_values_in<U>(workspace).data());
        return true;
      }
    }
    sort_in_place({out, concatenate(slices, out)}, workspace);
    return true;
  }

  void encode(std::span<char> records) const override {
    swap_if_big_endian(records);
    const number_kind kind = type_.kind;
    const U flip = flip_;
    for (U& value : mutable_values_in<U>(records))
      value = number_ranks<U>::rank(kind, value) ^ flip;
  }

  void decode(std::span<char> records) const override {
    const number_kind kind = type_.kind;
    const U flip = flip_;
    for (U& value : mutable_values_in<U>(records))
      value = number_ranks<U>::bits(kind, value ^ flip);
    swap_if_big_endian(records);
  }

private:
  static void merge(std::span<const std::string_view> slices, U* out, U* spare) {
    std::vector<run<U>> runs;
    runs.reserve(slices.size());
    for (const std::string_view slice : slices)
      runs.push_back({values_in<U>(slice).data(), slice.size() / sizeof(U)});
    merge_runs(runs.data(), runs.size(), out, spare, [](run<U> left, run<U> right, U* to) {
      simd_merge(std::span(left.data, left.size), std::span(right.data, right.size), to);
    });
  }

  void swap_if_big_endian(std::span<char> records) const {
    if (!type_.big_endian) return;
    for (U& value : mutable_values_in<U>(records)) value = swap_bytes(value);
  }

  number_type type_;
  U flip_;
};

} // namespace

std::unique_ptr<record_order> make_number_order(const number_type& type, bool descending) {
  return with_unsigned(type.num_bytes, [&]<class U>(U) -> std::unique_ptr<record_order> {
    return std::make_unique<number_order<U>>(type, descending);
  });
}

} // namespace squaresort::detail
