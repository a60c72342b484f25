#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// Another format, whose records go through the sort behind a few more bytes.
class prefixed_format : public file_format {
public:
  [[nodiscard]] format_traits traits() const override;
  [[nodiscard]] std::vector<setting> identity() const override { return inner->identity(); }
  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader bytes,
                                                      const reading& how) override;
  [[nodiscard]] std::unique_ptr<record_writer> writer() const override { return inner->writer(); }
  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t header_lines) const override {
    return inner->name_record(index, header_lines);
  }
  void conclude(const row_totals& of_all) const override { inner->conclude(of_all); }
  [[nodiscard]] bool has_unproven_types() const override { return inner->has_unproven_types(); }
  [[nodiscard]] std::string learnt() const override { return inner->learnt(); }
  void learn(std::string_view others) override { inner->learn(others); }

  struct record_place {
    std::size_t input;
    std::uint64_t position; ///< Among the bytes of that input's records.
    std::uint64_t number;   ///< Among the records of all inputs, if the format `numbers_records`.
  };
  /// Writes those bytes for one record.
  virtual void put_prefix(char* out, const record_place& place) const = 0;

  const std::unique_ptr<file_format> inner;
  const std::size_t prefix_bytes;

protected:
  prefixed_format(std::unique_ptr<file_format> records, std::size_t num_bytes)
      : inner(std::move(records)), prefix_bytes(num_bytes) {}
};

} // namespace squaresort::detail
