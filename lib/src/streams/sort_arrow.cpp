#include "host/host_disks.hpp"
#include "host/host_options.hpp"
#include "records/lines/keyed_order.hpp"
#include "streams/arrow_input.hpp"
#include "streams/arrow_output.hpp"
#include "support/host_exception.hpp"

#include <squaresort/detail/core_streams.hpp>

namespace squaresort::detail {
namespace {

using held_settings = std::unique_ptr<const core::settings, void (*)(const core::settings*)>;

/// How a sort of a stream divides its budget.
struct arrow_budget {
  explicit arrow_budget(const options& given)
      : engine(with_defaults(given)), batch_bytes(engine.memory / 8),
        order_bytes(engine.memory / 32), max_record_bytes(std::min(engine.memory / 32, gib)) {
    // In a tiny budget, the rest comes on top.
    engine.memory = std::max(std::min(engine.memory, min_engine_memory),
                             engine.memory - batch_bytes - order_bytes);
  }

  options engine;
  std::size_t batch_bytes; ///< First for those that come in, and then for those that go out.
  std::size_t order_bytes; ///< For ordered dictionaries.
  std::size_t max_record_bytes;
};

/// All of one sort, which its output stream owns.
class arrow_sort {
public:
  arrow_sort(held_settings given, arrow_rows::field schema)
      : given_(std::move(given)), settings_(*given_), budget_(settings_),
        schema_(std::move(schema)), orders_(budget_.order_bytes / 4), decoder_(schema_, &orders_),
        context_(*order_, budget_.engine, scratch_disks(nullptr, settings_)), plan_(plan()),
        workers_(context_, plan_), steps_(context_, plan_, workers_),
        output_(context_, steps_, workers_, decoder_, budget_.batch_bytes) {}

  report read(arrow_rows::owned<ArrowArrayStream> input, std::span<const std::string> keys) {
    std::vector<arrow_rows::column_key> columns = arrow_rows::parse_keys(schema_, keys);
    if (std::ranges::count(columns, cell_type::collate, &key_options::type) > 0)
      throw usage_error("the type collate needs a locale, which only a job of files has",
                        {{"key"}});
    const arrow_rows::row_encoder encoder(schema_, std::move(columns), budget_.max_record_bytes);
    context_.enter("columns");
    context_.space->expect(16 * std::uint64_t{plan_.column_bytes()});
    arrow_input(*input.get(), schema_, encoder, orders_, workers_.pool(), budget_.batch_bytes)
        .read_into(steps_, context_);
    input = {};
    steps_.start_buckets({consumed_scratch::release});
    context_.expect(context_.figures.input_bytes);
    context_.figures.levels = steps_.levels();
    return context_.summary();
  }

  static ArrowArrayStream as_stream(std::unique_ptr<arrow_sort> sort) {
    ArrowArrayStream stream{};
    stream.get_schema = [](ArrowArrayStream* self, ArrowSchema* out) {
      return of(self).attempt([&] { *out = arrow_rows::export_schema(of(self).schema_).take(); });
    };
    stream.get_next = [](ArrowArrayStream* self, ArrowArray* out) {
      return of(self).attempt([&] { *out = of(self).output_.next().take(); });
    };
    stream.get_last_error = [](ArrowArrayStream* self) -> const char* {
      return of(self).error_number_ != 0 ? of(self).message_.data() : nullptr;
    };
    stream.release = [](ArrowArrayStream* self) {
      delete &of(self);
      self->release = nullptr;
    };
    stream.private_data = sort.release();
    return stream;
  }

private:
  static arrow_sort& of(ArrowArrayStream* stream) {
    return *static_cast<arrow_sort*>(stream->private_data);
  }

  sort_plan plan() {
    context_.max_line_bytes = budget_.max_record_bytes;
    return make_plan(context_.request(std::nullopt));
  }

  /// After a failure rows may be missing, so every later call fails alike.
  template <class Step> int attempt(Step step) noexcept {
    const auto fail = [&](int number, const std::exception& thrown) {
      error_number_ = number;
      std::string_view(thrown.what()).copy(message_.data(), message_.size() - 1);
    };
    try {
      if (error_number_ == 0) step();
    } catch (const io_error& thrown) {
      fail(thrown.code() ? thrown.code().value() : EIO, thrown);
    } catch (const usage_error& thrown) {
      fail(EINVAL, thrown);
    } catch (const std::bad_alloc& thrown) {
      fail(ENOMEM, thrown);
    } catch (const cancelled& thrown) {
      fail(ECANCELED, thrown);
    } catch (const host_exception& thrown) {
      fail(ECANCELED, thrown);
    } catch (const std::exception& thrown) {
      fail(EIO, thrown);
    }
    return error_number_;
  }

  held_settings given_;
  imported_options settings_;
  arrow_budget budget_;
  arrow_rows::field schema_;
  arrow_rows::dictionary_orders orders_;
  arrow_rows::row_decoder decoder_;
  std::unique_ptr<record_order> order_ = make_keyed_order();
  sort_context context_;
  sort_plan plan_;
  piece_sorter workers_;
  fitted_sort steps_;
  arrow_output output_;
  int error_number_ = 0;
  std::array<char, 1024> message_{}; ///< Noting a failure must not need memory.
};

} // namespace

core::failure* core::sort_arrow(ArrowArrayStream* input, list<const list<const char>> keys,
                                ArrowArrayStream* output, const settings* given,
                                void (*release)(const settings*),
                                receiver<figures> result) noexcept {
  return for_host([&] {
    held_settings held(given, release);
    arrow_rows::owned<ArrowArrayStream> from;
    if (input != nullptr) from = arrow_rows::owned(*input);
    if (!from) throw usage_error("the input stream is null, or has been released");
    if (output == nullptr) throw usage_error("the output stream is null");
    std::vector<std::string> texts;
    for (const list<const char>& key : keys) texts.emplace_back(key.data, key.size);
    auto sort = std::make_unique<arrow_sort>(std::move(held), read_schema(*from.get()));
    deliver(sort->read(std::move(from), texts), result);
    *output = arrow_sort::as_stream(std::move(sort));
  });
}

} // namespace squaresort::detail
