#pragma once

#include "engine/memory/pieces.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// The end of the line: decodes sorted pieces and appends them to a sink.
class output_writer final : public piece_consumer {
public:
  output_writer(const record_order& order, sink& to) : order_(order), sink_(to) {
    num_records = to.inherited_records();
  }

  void prepare(piece& sorted) const override {
    if (order_.traits.recodes) order_.decode(sorted.edit());
    sorted.output.bytes = sorted.records;
    sink_.prepare(sorted.output);
  }
  void commit(piece& sorted) override { sink_.commit(sorted.output); }
  void fill(const piece& sorted) override { sink_.fill(sorted.output); }
  void abandon() override { sink_.abandon(); }

private:
  const record_order& order_;
  sink& sink_;
};

} // namespace squaresort::detail
