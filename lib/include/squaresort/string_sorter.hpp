#pragma once

#if __cplusplus < 201703L
#include "squaresort's string_sorter needs C++17: compile with -std=c++17"
#endif

#include <squaresort/detail/core_streams.hpp>
#include <squaresort/detail/settings.hpp>

#include <memory>
#include <string_view>

namespace squaresort {

/// Takes any number of keys with their values, and after `sort` gives them in the order of the
/// keys' bytes, taken as unsigned. Equal keys stay in the order in which they were pushed. Scratch
/// goes to `options::disks`, and never to STXXL. See docs/reference/arrow.md.
///
/// It copies what it is given, and is for one thread at a time. After an exception from a disk, a
/// callback, a stop request or a record that is too long, it takes and gives no record until
/// `clear`, so a partial result cannot pass for the whole.
class SQUARESORT_BY_STANDARD string_sorter {
public:
  using size_type = std::uint64_t;

  explicit string_sorter(const options& settings = {}) : settings_(settings) { clear(); }
  explicit string_sorter(std::size_t memory_bytes)
      : string_sorter(detail::with_budget(memory_bytes)) {}
  string_sorter(const string_sorter&) = delete;
  string_sorter& operator=(const string_sorter&) = delete;
  ~string_sorter() = default;

  /// Drops all records and takes input again.
  void clear() {
    detail::core::string_sorter* fresh = nullptr;
    detail::throw_if(detail::core::make_string_sorter(settings_, fresh));
    engine_.reset(fresh);
    pushed_ = left_ = 0;
    sorted_ = has_record_ = false;
  }

  /// Both may hold any bytes. Together they may take 1/32 of the budget.
  void push(std::string_view key, std::string_view value = {}) {
    if (SQUARESORT_RARELY(sorted_))
      throw usage_error("a sorter takes no record after sort(); clear() it first");
    detail::throw_if(
        detail::core::push(*engine_, {{key.data(), key.size()}, {value.data(), value.size()}}));
    ++pushed_;
  }

  /// Ends the input, and stands at the least key.
  void sort() {
    sorted_ = true;
    has_record_ = false;
    left_ = pushed_;
    detail::throw_if(detail::core::rewind(*engine_));
    fetch();
  }
  /// Goes back to the least key.
  void rewind() { sort(); }

  /// The records pushed or, after `sort`, those still to come.
  size_type size() const { return sorted_ ? left_ : pushed_; }
  bool empty() const { return size() == 0; }

  // These are valid until the next increment.
  std::string_view key() const { return current(record_.key); }
  std::string_view value() const { return current(record_.value); }

  string_sorter& operator++() {
    require_record();
    has_record_ = false;
    --left_;
    fetch();
    return *this;
  }

  /// What it has done since the last `clear`.
  squaresort::report report() const {
    squaresort::report result;
    detail::throw_if(detail::core::summary(*engine_, detail::into(result)));
    return result;
  }

private:
  struct destroy_engine {
    void operator()(detail::core::string_sorter* engine) const { detail::core::destroy(engine); }
  };

  void fetch() {
    if (left_ == 0) return;
    detail::throw_if(detail::core::next(*engine_, record_));
    has_record_ = true;
  }

  void require_record() const {
    if (SQUARESORT_RARELY(!has_record_)) {
      throw usage_error(
          "the sorter has no current record: it is not sorted, is at its end, or has failed");
    }
  }

  std::string_view current(detail::core::list<const char> part) const {
    require_record();
    return {part.data, part.size};
  }

  detail::exported_options settings_;
  std::unique_ptr<detail::core::string_sorter, destroy_engine> engine_;
  detail::core::string_pair record_{};
  size_type pushed_ = 0;
  size_type left_ = 0; ///< With the current one.
  bool sorted_ = false;
  bool has_record_ = false;
};

} // namespace squaresort
