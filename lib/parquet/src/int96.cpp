#include "int96.hpp"

#include "failures.hpp"

#include <parquet/column_reader.h>

#include <array>
#include <optional>

namespace squaresort::parquet_module {
namespace {

bool is_kept(const parquet::Int96& stamp, arrow::TimeUnit::type unit) {
  __extension__ using wide = __int128;
  const auto nanoseconds =
      static_cast<std::int64_t>(std::uint64_t{stamp.value[1]} << 32U | stamp.value[0]);
  const wide exact =
      (wide{stamp.value[2]} - parquet::kJulianToUnixEpochDays) * parquet::kNanosecondsPerDay +
      nanoseconds;
  return exact == (unit == arrow::TimeUnit::NANO
                       ? wide{parquet::Int96GetNanoSeconds(stamp)}
                       : wide{parquet::Int96GetMicroSeconds(stamp)} * 1000);
}

/// The first leaf with a timestamp that this unit would change.
std::optional<int> find_changed(parquet::ParquetFileReader& file, int group,
                                arrow::TimeUnit::type unit) {
  const parquet::SchemaDescriptor& leaves = *file.metadata()->schema();
  for (int leaf = 0; leaf < leaves.num_columns(); ++leaf) {
    if (leaves.Column(leaf)->physical_type() != parquet::Type::INT96) continue;
    const auto column =
        std::static_pointer_cast<parquet::Int96Reader>(file.RowGroup(group)->Column(leaf));
    constexpr std::size_t batch = 1024;
    std::array<std::int16_t, batch> definitions{};
    std::array<std::int16_t, batch> repetitions{};
    std::array<parquet::Int96, batch> stamps{};
    for (std::int64_t count = 0; column->HasNext();) {
      if (column->ReadBatch(batch, definitions.data(), repetitions.data(), stamps.data(), &count) ==
          0)
        break;
      for (std::int64_t i = 0; i < count; ++i) {
        if (!is_kept(stamps[i], unit)) return leaf;
      }
    }
  }
  return std::nullopt;
}

} // namespace

arrow::TimeUnit::type choose_int96_unit(parquet::ParquetFileReader& file) {
  for (int group = 0; group < file.metadata()->num_row_groups(); ++group) {
    if (find_changed(file, group, arrow::TimeUnit::MICRO)) return arrow::TimeUnit::NANO;
  }
  return arrow::TimeUnit::MICRO;
}

void require_int96_unit(parquet::ParquetFileReader& file, int group, arrow::TimeUnit::type unit) {
  const std::optional<int> leaf = find_changed(file, group, unit);
  if (!leaf) return;
  throw refusal("has an INT96 timestamp in the column '" +
                file.metadata()->schema()->Column(*leaf)->path()->ToDotString() + "' that " +
                (unit == arrow::TimeUnit::NANO
                     ? "lies outside the years 1677 to 2262, while others need nanoseconds; no "
                       "type of Arrow holds both"
                     : "needs nanoseconds, which the first input did not; name this one first"));
}

} // namespace squaresort::parquet_module
