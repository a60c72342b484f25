#pragma once

#include <squaresort/detail/kernels/comparator_order.hpp>
#include <squaresort/detail/kernels/number_ranks.hpp>

#include <tuple>

namespace squaresort {
namespace detail {

/// The parts of a key that is ordered by each in turn: their `count`, and `get(key,
/// constant<I>())`.
template <class Key, class = void> struct key_parts {
  static constexpr std::size_t count = 0;
};

template <std::size_t Count> struct standard_parts {
  static constexpr std::size_t count = Count;

  template <class Key, std::size_t I>
  static auto get(const Key& key, constant<I> /*which*/) -> decltype(std::get<I>(key)) {
    return std::get<I>(key);
  }
};
template <class... Parts>
struct key_parts<std::tuple<Parts...>> : standard_parts<sizeof...(Parts)> {};
template <class A, class B> struct key_parts<std::pair<A, B>> : standard_parts<2> {};
template <class T, std::size_t Size>
struct key_parts<std::array<T, Size>> : standard_parts<Size <= 8 ? Size : 0> {};

/// The numbers that decide a key's order. `count` is 0 if it holds anything else.
template <class Key, bool Nested = false, class = void> struct key_numbers {
  static constexpr std::size_t count = 0;
};

template <class Number, bool Nested>
struct key_numbers<Number, Nested, only_if<is_plain_number<Number>::value>> {
  static constexpr std::size_t count = 1;

  static void write_ranks(Number number, std::uint64_t* out) {
    using bits_type =
        either<(sizeof(Number) > 2), either<sizeof(Number) == 8, std::uint64_t, std::uint32_t>,
               either<sizeof(Number) == 2, std::uint16_t, std::uint8_t>>;
    using ranks = number_ranks<bits_type>;
    auto bits = load<bits_type>(reinterpret_cast<const char*>(&number));
    // In a tuple, as under its `<`, -0 and +0 leave the order to the next number.
    if (Nested && std::is_floating_point<Number>::value && bits == ranks::sign) bits = 0;
    *out = ranks::key(number_kind_of<Number>(), bits);
  }
};

/// Those of the parts from `First` on.
template <class Key, std::size_t First, bool IsLast = First + 1 == key_parts<Key>::count>
struct numbers_of_parts {
  using own = numbers_of_parts<Key, First, true>;
  using rest = numbers_of_parts<Key, First + 1>;
  static constexpr std::size_t count =
      own::count == 0 || rest::count == 0 ? 0 : own::count + rest::count;

  static void write_ranks(const Key& key, std::uint64_t* out) {
    own::write_ranks(key, out);
    rest::write_ranks(key, out + own::count);
  }
};

template <class Key, std::size_t Last> struct numbers_of_parts<Key, Last, true> {
  using part = key_numbers<
      plain<decltype(key_parts<Key>::get(std::declval<const Key&>(), constant<Last>()))>, true>;
  static constexpr std::size_t count = part::count;

  static void write_ranks(const Key& key, std::uint64_t* out) {
    part::write_ranks(key_parts<Key>::get(key, constant<Last>()), out);
  }
};

template <class Key, bool Nested>
struct key_numbers<Key, Nested, only_if<(key_parts<Key>::count > 0)>> : numbers_of_parts<Key, 0> {};

template <class T, class Key>
using numbers_from = key_numbers<plain<decltype(std::declval<Key&>()(std::declval<const T&>()))>>;

/// Records of type `T`, in the order of the numbers that `Key` extracts from each. Stable.
template <class T, class Key> class key_order : public core::order {
public:
  explicit key_order(Key key) : core::order(), key_(std::move(key)) {
    kind = core::order_kind::keys;
    record_bytes = sizeof(T);
    num_fields = numbers::count;
    less = [](const order& self, const char* a, const char* b, bool& result) {
      auto by_ranks = [&self](const T& x, const T& y) {
        return of(self).ranks_of(x) < of(self).ranks_of(y);
      };
      return guarded([&] { result = compare_records<T>(by_ranks, a, b); });
    };
    read_ranks = [](const order& self, std::size_t field, const char* records,
                    core::list<std::uint64_t> ranks) {
      return guarded([&] { of(self).read(field, records, ranks, constant<0>()); });
    };
  }

private:
  using numbers = numbers_from<T, Key>;

  static const key_order& of(const order& self) { return static_cast<const key_order&>(self); }

  std::array<std::uint64_t, numbers::count> ranks_of(const T& record) const {
    std::array<std::uint64_t, numbers::count> ranks;
    numbers::write_ranks(key_(record), ranks.data());
    return ranks;
  }

  /// Each field has a loop of its own, from which the compiler drops the other ranks.
  template <std::size_t Field>
  void read(std::size_t field, const char* records, core::list<std::uint64_t> ranks,
            constant<Field> /*candidate*/) const {
    if (field != Field) return read(field, records, ranks, constant<Field + 1>());
    read_each(records, sizeof(T), ranks, [this](const char* record) {
      return this->ranks_of(*reinterpret_cast<const T*>(record))[Field];
    });
  }
  void read(std::size_t /*field*/, const char* /*records*/, core::list<std::uint64_t> /*ranks*/,
            constant<numbers::count> /*none*/) const {}

  mutable Key key_;
};

} // namespace detail
} // namespace squaresort
