#pragma once

#include "support/bytes.hpp"

#include <stxxl/bits/common/tuple.h>
#include <stxxl/bits/common/uint_types.h>

#include <cfloat>
#include <tuple>

// Records and comparators as STXXL programs write them. Each order has STXXL's sentinels, and
// `make`, which turns random bits into a record that is no sentinel.
namespace squaresort::bench {

/// One of 2^24 nodes, users or the like, from the low bits.
constexpr std::uint32_t id_from(std::uint64_t bits) { return (bits & 0xffffffU) + 1; }

struct edge_order {
  struct value_type {
    std::uint32_t from, to;
  };
  bool operator()(const value_type& a, const value_type& b) const {
    return a.from < b.from || (a.from == b.from && a.to < b.to);
  }
  static value_type min_value() { return {0, 0}; }
  static value_type max_value() { return {UINT32_MAX, UINT32_MAX}; }
  static value_type make(std::uint64_t bits) { return {id_from(bits), id_from(bits >> 32U)}; }
};

/// By user, and then by score, descending.
struct scored_order {
  struct value_type {
    std::uint64_t id;
    float score;
    std::uint32_t user;
  };
  bool operator()(const value_type& a, const value_type& b) const {
    return std::tie(a.user, b.score) < std::tie(b.user, a.score);
  }
  static value_type min_value() { return {0, FLT_MAX, 0}; }
  static value_type max_value() { return {0, -FLT_MAX, UINT32_MAX}; }
  static value_type make(std::uint64_t bits) {
    return {detail::scramble(bits), static_cast<float>(id_from(bits)) * 0x1p-23F - 1,
            id_from(bits >> 32U)};
  }
};

/// By no field, so that no guess can hold.
struct hashed_order {
  using value_type = std::uint64_t;
  /// It maps 0 to 0, and `max_value` to the maximum.
  static constexpr std::uint64_t hash(std::uint64_t value) {
    return (value ^ value >> 32U) * 0x9e3779b97f4a7c15U;
  }
  bool operator()(value_type a, value_type b) const { return hash(a) < hash(b); }
  static value_type min_value() { return 0; }
  static constexpr value_type max_value() {
    constexpr std::uint64_t inverse = 0xf1de83e19937733dU;
    return (0 - inverse) ^ (0 - inverse) >> 32U;
  }
  static value_type make(std::uint64_t bits) { return bits; }
};
static_assert(hashed_order::hash(hashed_order::max_value()) == UINT64_MAX);

struct triple_order {
  using value_type = stxxl::tuple<std::uint32_t, std::uint32_t, std::uint32_t>;
  bool operator()(const value_type& a, const value_type& b) const {
    if (a.first != b.first) return a.first < b.first;
    if (a.second != b.second) return a.second < b.second;
    return a.third < b.third;
  }
  static value_type min_value() { return value_type::min_value(); }
  static value_type max_value() { return value_type::max_value(); }
  static value_type make(std::uint64_t bits) {
    return {id_from(bits), id_from(bits >> 32U), id_from(detail::scramble(bits))};
  }
};

struct pair_order {
  using value_type = std::pair<std::uint64_t, std::uint64_t>;
  bool operator()(const value_type& a, const value_type& b) const { return a < b; }
  static value_type min_value() { return {0, 0}; }
  static value_type max_value() { return {UINT64_MAX, UINT64_MAX}; }
  static value_type make(std::uint64_t bits) { return {id_from(bits), detail::scramble(bits)}; }
};

struct uint40_order {
  using value_type = stxxl::uint40;
  bool operator()(const value_type& a, const value_type& b) const { return a < b; }
  static value_type min_value() { return value_type::min(); }
  static value_type max_value() { return value_type::max(); }
  static value_type make(std::uint64_t bits) { return {stxxl::uint64{(bits >> 25U) + 1}}; }
};

struct bit_field_order {
  struct value_type {
    std::uint64_t from : 26, to : 26, weight : 12;
  };
  bool operator()(const value_type& a, const value_type& b) const {
    return a.from != b.from ? a.from < b.from : a.to < b.to;
  }
  static value_type min_value() { return {0, 0, 0}; }
  static value_type max_value() { return {most, most, 0}; }
  static value_type make(std::uint64_t bits) {
    return {id_from(bits) & most, id_from(bits >> 24U) & most, (bits >> 48U) & 0xfffU};
  }
  static constexpr std::uint32_t most = (1U << 26U) - 1;
};

} // namespace squaresort::bench
