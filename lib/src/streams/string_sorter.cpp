#include "formats/arrow/byte_escapes.hpp"
#include "host/external_sorter.hpp"
#include "host/heap_chunk.hpp"
#include "host/host_disks.hpp"
#include "host/host_options.hpp"
#include "records/lines/keyed_order.hpp"
#include "support/host_exception.hpp"
#include "support/invariant.hpp"
#include "support/sizes.hpp"

#include <squaresort/detail/core_streams.hpp>

#include <fmt/format.h>

namespace squaresort::detail {

/// `squaresort::string_sorter`, as records of `keyed_order`. They stay on the heap until they
/// outgrow that, and only then does the engine start.
struct core::string_sorter {
public:
  explicit string_sorter(const settings& given) : settings_(given) {
    if (settings_.memory == 0) settings_.memory = with_defaults({.threads = 1}).memory;
    heap_limit_ = std::min(least_budget(*order_, settings_) / 8, 4 * mib);
    max_record_bytes_ = std::min(settings_.memory / 32, gib);
  }

  /// Runs a step; if it throws, records may be missing, so no later step runs.
  template <class Step> failure* unless_broken(Step step) noexcept {
    return for_host([&] {
      if (std::exchange(broken_, true))
        throw usage_error("the sorter failed earlier; clear() it before use");
      step();
      broken_ = false;
    });
  }

  void push(std::string_view key, std::string_view value) {
    const std::size_t most_bytes = 2 * (key.size() + value.size()) + frame_bytes;
    if (most_bytes > std::min(room_.size() - used_bytes_, max_record_bytes_)) [[unlikely]]
      make_room(key_escapes::size(key) + payload_escapes::size(value) + frame_bytes);
    prefetch<1>(room_.data() + used_bytes_);
    char* out = key_escapes::put(room_.data() + used_bytes_, key);
    *out++ = key_byte::keys_end;
    out = payload_escapes::put(out, value);
    *out++ = key_byte::record_end;
    used_bytes_ = static_cast<std::size_t>(out - room_.data());
    ++num_records_;
  }

  void rewind() {
    if (!std::exchange(finished_, true)) finish();
    unread_ = engine_ ? std::string_view() : view(heap_.span());
    if (engine_) engine_->rewind(0);
  }

  string_pair next() {
    if (unread_.empty() && engine_) unread_ = engine_->next();
    invariant(!unread_.empty(), "a sorter gives as many records as it took");
    // The engine's plan has room for two records that a loader would hold, and here there is none.
    const std::size_t most_bytes = std::min(unread_.size(), max_record_bytes_);
    if (current_.span().size() < most_bytes + payload_escapes::slack_bytes) [[unlikely]] {
      current_ = heap_bytes();
      current_ = heap_bytes(most_bytes + payload_escapes::slack_bytes);
    }
    const char* in = unread_.data();
    const char* const end = in + unread_.size();
    prefetch<0>(in);
    char* const key = current_.span().data();
    char* const value = key_escapes::take(in, end, key);
    const char* const value_end = payload_escapes::take(in, end, value);
    unread_ = {in, end};
    return {{key, static_cast<std::size_t>(value - key)},
            {value, static_cast<std::size_t>(value_end - value)}};
  }

  [[nodiscard]] report summary() const {
    report done = engine_ ? engine_->summary() : heap_summary();
    done.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
    return done;
  }

private:
  /// A single key needs no end of its own, since `keys_end` is less than all its bytes.
  using key_escapes = byte_escapes<0, key_byte::keys_end + 1>;
  static constexpr std::size_t frame_bytes = 2;

  /// The room is in no cache, and sorted records are often in that of another core.
  template <int ForWriting> static void prefetch(const char* place) {
    __builtin_prefetch(place + 2048, ForWriting);
    __builtin_prefetch(place + 2048 + 64, ForWriting);
  }

  void make_room(std::size_t record_bytes) {
    if (record_bytes > max_record_bytes_) refuse(record_bytes);
    const std::size_t needed = used_bytes_ + record_bytes;
    if (needed <= room_.size()) return;
    if (!engine_ && needed <= heap_limit_) {
      heap_bytes larger(std::min(2 * needed + 256, heap_limit_));
      move_to(larger.span());
      heap_ = std::move(larger);
      return;
    }
    if (engine_) room_ = engine_->exchange(std::exchange(used_bytes_, 0));
    else start_engine();
    invariant(record_bytes <= room_.size() - used_bytes_, "a record fits a column");
  }

  void move_to(std::span<char> room) {
    std::ranges::copy(room_.first(used_bytes_), room.begin());
    room_ = room;
  }

  void start_engine() {
    engine_ =
        std::make_unique<external_sorter>(*order_, settings_, scratch_disks(nullptr, settings_));
    move_to(engine_->exchange(0));
    heap_ = heap_bytes();
  }

  void finish() {
    // The workspace of a chunk on the heap is too small for many records of under 8 bytes.
    if (!engine_ && 8 * num_records_ > used_bytes_) start_engine();
    if (engine_) engine_->finish(used_bytes_);
    else heap_ = sort_chunk(*order_, room_.first(used_bytes_), settings_);
    room_ = {};
  }

  [[noreturn]] void refuse(std::size_t record_bytes) const {
    const std::string budget = record_bytes <= gib ? format_budget(32 * record_bytes) : "";
    throw usage_error(fmt::format("record {} takes {} bytes, more than the limit of {}; {}",
                                  num_records_ + 1, record_bytes, max_record_bytes_,
                                  budget.empty() ? "no budget allows records of over 1GiB"
                                                 : "a memory budget of " + budget + " would do"),
                      {{"memory", budget}});
  }

  [[nodiscard]] report heap_summary() const {
    sort_context context(*order_, settings_, scratch_disks(nullptr, settings_));
    context.enter("columns");
    context.figures.input_bytes = finished_ ? used_bytes_ : 0;
    context.figures.records = finished_ ? num_records_ : 0;
    return context.summary();
  }

  imported_options settings_;
  const std::unique_ptr<record_order> order_ = make_keyed_order();
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::size_t heap_limit_;
  std::size_t max_record_bytes_;
  heap_bytes heap_;
  std::unique_ptr<external_sorter> engine_;
  std::span<char> room_; ///< The heap, or the engine's buffer.
  std::size_t used_bytes_ = 0;
  std::uint64_t num_records_ = 0;
  std::string_view unread_;
  heap_bytes current_;
  bool finished_ = false;
  bool broken_ = false;
};

namespace core {

failure* make_string_sorter(const settings& given, string_sorter*& made) noexcept {
  return for_host([&] { made = std::make_unique<string_sorter>(given).release(); });
}

void destroy(string_sorter* made) noexcept { delete made; }

failure* push(string_sorter& self, const string_pair& record) noexcept {
  return self.unless_broken([&] {
    self.push({record.key.data, record.key.size}, {record.value.data, record.value.size});
  });
}

failure* rewind(string_sorter& self) noexcept {
  return self.unless_broken([&] { self.rewind(); });
}

failure* next(string_sorter& self, string_pair& record) noexcept {
  return self.unless_broken([&] { record = self.next(); });
}

failure* summary(const string_sorter& self, receiver<figures> result) noexcept {
  return for_host([&] { deliver(self.summary(), result); });
}

} // namespace core
} // namespace squaresort::detail
