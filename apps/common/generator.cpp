#include "common/generator.hpp"

#include "common/random_bits.hpp"
#include "common/sales_rows.hpp"
#include "formats/table/table_format.hpp"
#include "support/buffer.hpp"
#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <cmath>

namespace squaresort::cli {
namespace {

using namespace detail;

double unit_interval(std::uint64_t bits) {
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11U)) * 0x1p-53;
}

std::uint64_t most_value(distribution keys, std::uint64_t num_records) {
  if (keys == distribution::uniform) return UINT64_MAX;
  if (keys == distribution::binary || keys == distribution::equal) return 1;
  if (keys != distribution::range_sqrt) return num_records;
  return static_cast<std::uint64_t>(std::ceil(std::sqrt(static_cast<double>(num_records))));
}

} // namespace

const std::vector<std::string>& distribution_names() {
  static const std::vector<std::string> names{"uniform",  "permutation", "binary",
                                              "range-n",  "range-sqrt",  "sorted",
                                              "reversed", "equal",       "zipf"};
  return names;
}

distribution parse_distribution(std::string_view name) {
  const std::vector<std::string>& names = distribution_names();
  const auto found = std::ranges::find(names, to_lower(name));
  if (found == names.end())
    throw usage_error(fmt::format("unknown distribution {}; choose from {}", quote(name),
                                  fmt::join(names, ", ")));
  return static_cast<distribution>(found - names.begin());
}

generator::generator(const data_format& format, const settings& chosen)
    : format_(format), settings_(chosen), record_bytes_(record_bytes(format, chosen.style)),
      most_value_(most_value(chosen.keys, chosen.num_records)) {
  if (chosen.num_records > (std::uint64_t{1} << 62U) / record_bytes_)
    throw usage_error("that many records exceed 4 EiB");
}

std::uint64_t generator::part_start(std::size_t part, std::size_t num_parts) const {
  const std::uint64_t first = rank_of(part, num_parts, settings_.num_records);
  return (part == num_parts || !format_.is_text() ? first : round_down(first, 2)) * record_bytes_;
}

void generator::run(unsigned threads, const std::function<void(std::string_view)>& take) const {
  run(threads, 1, [&](std::size_t /*part*/, std::string_view records) { take(records); });
}

void generator::run(unsigned threads, std::size_t num_parts,
                    const std::function<void(std::size_t part, std::string_view)>& take,
                    std::span<const std::shared_ptr<const byte_encoder>> encoders) const {
  struct batch {
    std::size_t part;
    std::uint64_t start;
    std::span<char> bytes;
    std::string_view in_part;
  };
  const std::size_t batch_bytes = round_up(256 * kib / record_bytes_ + 1, 2) * record_bytes_;
  const buffer memory(std::size_t{threads} * 8 * batch_bytes);
  thread_pool pool(threads);
  std::vector<batch> batches;
  std::vector<std::string> rooms(memory.size() / batch_bytes);
  const auto make_batches = [&] {
    pool.for_each(batches.size(), [&](std::size_t i, unsigned /*worker*/) {
      batch& own = batches[i];
      fill(own.start / record_bytes_, own.bytes);
      if (!encoders.empty() && encoders[own.part])
        own.in_part = encoders[own.part]->encode(own.in_part, rooms[i]);
    });
    for (const batch& each : std::exchange(batches, {})) take(each.part, each.in_part);
  };
  for (std::uint64_t ahead = 0, done = 0; done < size(); ahead += batch_bytes) {
    for (std::size_t part = 0; part < num_parts; ++part) {
      // The data depends on where batches start, so those at a part's ends are made whole.
      const std::uint64_t part_begin = part_start(part, num_parts);
      const std::uint64_t start = round_down(part_begin, batch_bytes) + ahead;
      const std::uint64_t begin = std::max(start, part_begin);
      const std::uint64_t end = std::min(start + batch_bytes, part_start(part + 1, num_parts));
      if (begin >= end) continue;
      const std::span<char> bytes = memory.span().subspan(batches.size() * batch_bytes,
                                                          std::min(batch_bytes, size() - start));
      batches.push_back({part, start, bytes, view(bytes).substr(begin - start, end - begin)});
      done += end - begin;
      if (batches.size() * batch_bytes == memory.size()) make_batches();
    }
  }
  make_batches();
}

void generator::make_files(
    unsigned threads, std::span<const std::shared_ptr<const byte_encoder>> encoders,
    const std::function<void(std::size_t part, std::string_view)>& take) const {
  const std::size_t count = encoders.size();
  const preamble top{"", format_.is_table() ? sales_header(format_.name) : ""};
  for (std::size_t part = 0; part < count; ++part) {
    const std::string start =
        format_.files->writer()->begin(top, part_start(part + 1, count) - part_start(part, count));
    std::string room;
    take(part, encoders[part] ? encoders[part]->encode(start, room) : start);
  }
  run(threads, count, take, encoders);
  for (std::size_t part = 0; part < count; ++part) {
    if (encoders[part]) take(part, encoders[part]->trailer());
  }
}

void generator::fill(std::uint64_t first, std::span<char> out) const {
  std::array<std::uint64_t, 512> storage{};
  for (; !out.empty(); first += storage.size()) {
    const auto values =
        std::span(storage).first(std::min(storage.size(), out.size() / record_bytes_));
    draw(first, values);
    char* at = out.data();
    if (format_.is_text() || format_.takes_style(settings_.style.name)) {
      for (std::size_t i = 0; i < values.size(); ++i) at = write_line(first + i, values[i], at);
    } else {
      if (!format_.number)
        fill_random(random_at(~settings_.seed, first), out.first(values.size() * record_bytes_));
      for (const key_field& field : format_.fields) write_keys(field, first, values, at);
    }
    out = out.subspan(values.size() * record_bytes_);
  }
}

void generator::draw(std::uint64_t first, std::span<std::uint64_t> values) const {
  const std::uint64_t seed = settings_.seed;
  const std::uint64_t most = most_value_;
  const auto each = [&](auto value_at) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = value_at(first + i);
  };
  switch (settings_.keys) {
  case distribution::uniform:
    return each([&](std::uint64_t i) { return random_at(seed, i); });
  case distribution::permutation:
    return each([&](std::uint64_t i) { return permute(i) + 1; });
  case distribution::binary:
    return each([&](std::uint64_t i) { return random_at(seed, i) >> 63U; });
  case distribution::range_n:
  case distribution::range_sqrt:
    return each([&](std::uint64_t i) { return below(random_at(seed, i), most) + 1; });
  case distribution::sorted:
    return each([&](std::uint64_t i) { return i + 1; });
  case distribution::reversed:
    return each([&](std::uint64_t i) { return most - i; });
  case distribution::equal:
    return each([&](std::uint64_t /*i*/) { return std::uint64_t{1}; });
  case distribution::zipf: {
    // Every doubling of the value is equally likely, so value k has a weight of about 1/k.
    const double octaves = std::log2(static_cast<double>(most) + 1);
    return each([&](std::uint64_t i) {
      return std::min(
          static_cast<std::uint64_t>(std::exp2(unit_interval(random_at(seed, i)) * octaves)), most);
    });
  }
  }
}

/// A bijection on the next power of two, applied until the result is in range.
std::uint64_t generator::permute(std::uint64_t index) const {
  const auto bits = static_cast<unsigned>(std::bit_width(most_value_ - 1));
  const std::uint64_t mask = (std::uint64_t{1} << bits) - 1;
  do {
    for (std::uint64_t round = 0; round < 3; ++round) {
      index = (index * 0x9e3779b97f4a7c15U + random_at(settings_.seed, round)) & mask;
      index ^= index >> (bits / 2 + 1);
    }
  } while (index >= most_value_);
  return index;
}

void generator::write_keys(const key_field& field, std::uint64_t first,
                           std::span<const std::uint64_t> values, char* out) const {
  out += field.offset;
  const std::size_t stride = record_bytes_;
  const bool uniform = settings_.keys == distribution::uniform;
  const std::uint64_t salt =
      random_at(settings_.seed, ~field.offset); // Uniform keys of one record are independent.
  const number_kind kind = field.number ? field.number->kind : number_kind::unsigned_integer;
  const std::size_t width = std::min<std::size_t>(field.num_bytes, 8);
  // Values that the key cannot hold lose their low bits, which keeps their order.
  const auto key_bits =
      static_cast<unsigned>(8 * width) - (kind == number_kind::signed_integer ? 1 : 0);
  const unsigned dropped =
      std::max(static_cast<unsigned>(std::bit_width(most_value_)), key_bits) - key_bits;

  if (!field.number) {
    for (std::size_t i = 0; i < values.size(); ++i, out += stride) {
      if (uniform) {
        fill_random(scramble(salt + first + i), {out, field.num_bytes});
        continue;
      }
      const std::uint64_t word = swap_bytes(values[i] >> dropped << (64 - 8 * width));
      std::memset(out, 0, field.num_bytes);
      std::memcpy(out, &word, width);
    }
    return;
  }
  const bool big_endian = field.number->big_endian;
  const bool alone = format_.fields.size() == 1;
  with_unsigned(width, [&]<class U>(U) {
    for (std::uint64_t value : values) {
      if (uniform && !alone) value = scramble(value ^ salt);
      auto bits = static_cast<U>(uniform ? value : value >> dropped);
      if (kind == number_kind::floating_point) {
        const double real =
            uniform ? (unit_interval(value) - 0.5) * 2e9 : static_cast<double>(value);
        bits =
            static_cast<U>(sizeof(U) == 8 ? std::bit_cast<std::uint64_t>(real)
                                          : std::bit_cast<std::uint32_t>(static_cast<float>(real)));
      }
      store(out, big_endian ? swap_bytes(bits) : bits);
      out += stride;
    }
  });
}

std::size_t generator::line_bytes(std::uint64_t index) const {
  // What one line of a pair has more, the other has less. A last line on its own has the mean.
  const std::uint64_t extra =
      (index | 1U) < settings_.num_records
          ? below(random_at(settings_.seed + 1, index / 2), settings_.style.spread)
          : 0;
  return index % 2 == 0 ? record_bytes_ + extra : record_bytes_ - extra;
}

char* generator::write_line(std::uint64_t index, std::uint64_t value, char* out) const {
  char* const end = out + line_bytes(index);
  const std::uint64_t noise = random_at(settings_.seed + 2, index);

  if (!format_.takes_style(settings_.style.name)) {
    constexpr std::uint64_t most_cents = 1'000'000'000;
    const bool uniform = settings_.keys == distribution::uniform;
    if (uniform) value = below(value, most_cents);
    if (format_.is_table()) write_sale({out, end}, format_.name == "csv", index, value, noise);
    else write_log_event({out, end}, index, value, noise);
    return end;
  }
  settings_.style.write({out, end - 1}, {value, most_value_, noise});
  end[-1] = format_.layout.terminator;
  return end;
}

} // namespace squaresort::cli
