#include "formats/npy/npy_header.hpp"

#include "formats/npy/python_literal.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace squaresort::detail {
namespace {

[[noreturn]] void refuse_large_rows() { throw usage_error("its rows are over the limit of 1MiB"); }

/// Reads a `descr` into the values of one row.
class descr_reader {
public:
  descr_reader(literal_reader& text, npy_type& type) : text_(text), type_(type) {}

  void read(unsigned depth) {
    constexpr unsigned most_depth = 32;
    if (depth > most_depth) throw usage_error("its fields are nested more than 32 deep");
    if (!text_.take('[')) return add_plain(text_.string());
    for (bool is_first = true; text_.has_item(']', is_first); is_first = false) read_field(depth);
  }

  /// Makes `count` of all that follows the first `first_values` and `first_bytes`.
  void repeat(std::size_t first_values, std::size_t first_bytes, std::uint64_t count) {
    const std::size_t each_bytes = type_.row_bytes - first_bytes;
    const std::size_t each_values = type_.values.size() - first_values;
    if (each_bytes > 0 && count > (max_npy_row_bytes - first_bytes) / each_bytes)
      refuse_large_rows();
    type_.row_bytes = first_bytes + count * each_bytes;
    if (count == 0) type_.values.resize(first_values);
    if (count == 0 || each_values == 0) return;
    npy_values& last = type_.values.back();
    if (each_values == 1 && last.count * last.value_bytes == each_bytes) {
      last.count *= count;
      return;
    }
    for (std::size_t index = first_values; index < first_values + (count - 1) * each_values;
         ++index) {
      npy_values next = type_.values[index];
      next.offset += each_bytes;
      add(next);
    }
  }

private:
  void add(const npy_values& values) {
    constexpr std::size_t most_values = 65536;
    if (type_.values.size() == most_values || type_.fields.size() == most_values)
      throw usage_error("it has more than 65536 fields");
    type_.values.push_back(values);
  }

  void read_field(unsigned depth) {
    text_.expect('(');
    const bool has_title = text_.take('(');
    std::string name = text_.string();
    if (has_title) {
      text_.expect(',');
      name = text_.string();
      text_.expect(')');
    }
    text_.expect(',');
    const std::size_t first_values = type_.values.size();
    const std::size_t first_bytes = type_.row_bytes;
    read(depth + 1);
    if (text_.has_item(')', false)) {
      for (const std::uint64_t length : text_.shape()) repeat(first_values, first_bytes, length);
      if (text_.has_item(')', false)) text_.fail("the end of a field");
    }
    const bool is_padding =
        name.empty() && type_.values.size() == first_values + 1 && type_.values.back().kind == 'V';
    if (is_padding) type_.values.pop_back();
    else if (depth == 0)
      type_.fields.push_back({std::move(name), first_values, type_.values.size()});
  }

  /// As in "<f8", "|S10" or "<M8[ns]".
  void add_plain(const std::string& code) {
    std::string_view rest = code;
    const bool big_endian = rest.starts_with('>');
    if (rest.find_first_of("<>|=") == 0) rest.remove_prefix(1);
    const char kind = rest.empty() ? '?' : rest.front();
    if (kind == 'O') {
      throw usage_error("it is an object array, which holds pickled Python objects; save it with a "
                        "number or string dtype");
    }
    rest.remove_prefix(std::min<std::size_t>(rest.size(), 1));
    if (kind == 'm' || kind == 'M') rest = rest.substr(0, rest.find('['));
    std::size_t size = 0;
    const auto [end, failure] = std::from_chars(rest.begin(), rest.end(), size);
    const bool is_string = kind == 'S' || kind == 'U' || kind == 'V';
    if (failure != std::errc() || end != rest.end() || (!is_string && !has_size(kind, size)))
      throw usage_error("it has the unknown dtype " + quote(code.substr(0, 40)));
    const std::size_t value_bytes = !is_string ? size : kind == 'U' ? 4 : 1;
    const std::size_t count = is_string ? size : 1;
    if (count > (max_npy_row_bytes - type_.row_bytes) / value_bytes) refuse_large_rows();
    if (count > 0) add({kind, big_endian, value_bytes, type_.row_bytes, count});
    type_.row_bytes += count * value_bytes;
  }

  static bool has_size(char kind, std::size_t size) {
    const auto among = [size](std::initializer_list<std::size_t> sizes) {
      return std::ranges::count(sizes, size) > 0;
    };
    if (kind == 'i' || kind == 'u') return among({1, 2, 4, 8});
    if (kind == 'f') return among({2, 4, 8, 12, 16});
    if (kind == 'c') return among({8, 16, 24, 32});
    return kind == 'b' ? size == 1 : (kind == 'm' || kind == 'M') && size == 8;
  }

  literal_reader& text_;
  npy_type& type_;
};

} // namespace

std::string npy_type::name() const {
  std::string text = descr;
  std::erase(text, ' ');
  std::ranges::replace(text, '"', '\'');
  return num_columns ? fmt::format("{} in {} columns", text, *num_columns) : text;
}

npy_header parse_npy_header(std::string_view dict, bool is_utf8) {
  npy_header found;
  npy_type& type = found.type;
  literal_reader text(dict, is_utf8);
  descr_reader descr(text, type);
  std::optional<bool> fortran_order;
  std::optional<std::vector<std::uint64_t>> shape;
  text.expect('{');
  for (bool is_first = true; text.has_item('}', is_first); is_first = false) {
    const std::string key = text.string();
    text.expect(':');
    if (key == "fortran_order") fortran_order = text.truth();
    else if (key == "shape") shape = text.shape();
    else if (key == "descr" && type.descr.empty()) {
      const char* const begin = text.rest().data();
      descr.read(0);
      type.descr = trim({begin, text.rest().data()});
      type.descr_is_utf8 = is_utf8;
    } else throw usage_error("its header has the unexpected key " + quote(key.substr(0, 40)));
  }
  if (!fortran_order || !shape || type.descr.empty())
    throw usage_error("its header lacks one of descr, fortran_order and shape");

  const bool is_structured = type.descr.starts_with('[');
  if (shape->empty() || shape->size() > (is_structured ? 1 : 2)) {
    throw usage_error(fmt::format("it has {} dimensions; reshape it to a vector{}", shape->size(),
                                  is_structured ? "" : " or a matrix"));
  }
  found.is_by_columns = *fortran_order && shape->size() > 1 && std::ranges::min(*shape) > 1;
  found.num_rows = shape->front();
  if (shape->size() == 2) descr.repeat(0, 0, *(type.num_columns = shape->back()));
  if (type.row_bytes == 0) throw usage_error("its rows are empty");
  if (found.num_rows > INT64_MAX / type.row_bytes)
    throw usage_error("its shape is beyond any file");
  return found;
}

std::string write_npy_header(const npy_type& type, std::uint64_t num_rows) {
  // NumPy leaves room for the count to grow, so all parts have headers of one length.
  constexpr std::size_t most_count_digits = 21;
  constexpr std::size_t alignment = 64;
  const std::string count = std::to_string(num_rows);
  std::string dict =
      fmt::format("{{'descr': {}, 'fortran_order': False, 'shape': ({},{}), }}", type.descr, count,
                  type.num_columns ? " " + std::to_string(*type.num_columns) : "");
  dict.append(most_count_digits - count.size(), ' ');

  const bool needs_utf8 = type.descr_is_utf8 && std::ranges::any_of(type.descr, [](char c) {
                            return static_cast<unsigned char>(c) >= 0x80;
                          });
  const auto padded = [&](std::size_t length_bytes) {
    const std::size_t before = npy_magic.size() + 2 + length_bytes;
    return round_up(before + dict.size() + 2, alignment) - before;
  };
  const char version = needs_utf8 ? '\3' : padded(2) > UINT16_MAX ? '\2' : '\1';
  const std::size_t length_bytes = version == 1 ? 2 : 4;
  const auto length = static_cast<std::uint32_t>(padded(length_bytes));
  dict.resize(length - 1, ' ');
  return std::string(npy_magic) + version + '\0' +
         std::string(reinterpret_cast<const char*>(&length), length_bytes) + dict + '\n';
}

} // namespace squaresort::detail
