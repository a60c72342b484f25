#include "formats/arrow/field.hpp"

#include "formats/arrow/format_strings.hpp"
#include "support/bytes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <memory>

namespace squaresort::detail::arrow_rows {
namespace {

constexpr unsigned max_depth = 64;

[[noreturn]] void refuse_type(std::string_view column, std::string_view why) {
  throw usage_error(fmt::format("the column {} cannot be carried: {}", quote(column), why));
}

/// A count of pairs, and then each key and value behind its length.
std::string copy_metadata(const char* start) {
  const char* end = start + sizeof(std::int32_t);
  for (std::int64_t left = 2 * std::int64_t{load<std::int32_t>(start)}; left > 0; --left) {
    const auto length = load<std::int32_t>(end);
    if (length < 0) throw usage_error("the Arrow schema has damaged metadata");
    end += sizeof length + static_cast<std::size_t>(length);
  }
  return {start, end};
}

bool is_integer(const field& type) {
  return type.kind == layout::word && type.format.size() == 1 &&
         type.values != meaning::floating_point;
}

bool has_its_children(const field& type) {
  switch (type.kind) {
  case layout::structure:
    return true;
  case layout::list:
  case layout::list_view:
  case layout::fixed_list:
    return type.children.size() == 1;
  case layout::sparse_union:
  case layout::dense_union:
    return !type.children.empty() && type.children.size() == type.type_ids.size();
  case layout::run_ends:
    return type.children.size() == 2 && is_integer(type.children.front());
  default:
    return type.children.empty();
  }
}

field import_field(const ArrowSchema& given, std::string_view column, unsigned depth) {
  field made;
  if (given.format != nullptr) made.format = given.format;
  if (given.name != nullptr) made.name = given.name;
  if (given.metadata != nullptr) made.metadata = copy_metadata(given.metadata);
  made.flags = given.flags;
  if (depth == 1) column = made.name;
  if (depth > max_depth)
    refuse_type(column, fmt::format("it is nested more than {} levels deep", max_depth));
  if (!read_format(made)) refuse_type(column, "its type " + quote(made.format) + " is unknown");
  for (std::int64_t i = 0; i < given.n_children; ++i) {
    if (given.children == nullptr || given.children[i] == nullptr)
      refuse_type(column, "its schema lacks a child");
    made.children.push_back(import_field(*given.children[i], column, depth + 1));
  }
  if (!has_its_children(made))
    refuse_type(column, "its children do not fit its type " + quote(made.format));
  if (given.dictionary != nullptr) {
    if (!is_integer(made)) refuse_type(column, "the indices of its dictionary are not integers");
    made.kind = layout::dictionary;
    made.children.push_back(import_field(*given.dictionary, column, depth + 1));
  }
  return made;
}

struct schema_parts {
  std::string format, name, metadata;
  std::vector<owned<ArrowSchema>> children{};
  std::vector<ArrowSchema*> pointers{};
};

} // namespace

field import_schema(const ArrowSchema& schema) {
  const std::string_view format = schema.format != nullptr ? schema.format : "";
  if (format != "+s" || schema.dictionary != nullptr) {
    throw usage_error("the Arrow stream has bare values of the type " + quote(format) +
                      "; make them a column of a table");
  }
  return import_field(schema, "", 0);
}

owned<ArrowSchema> export_schema(const field& from) {
  auto parts = std::make_unique<schema_parts>(
      schema_parts{from.format, from.name, from.metadata.value_or("")});
  for (const field& child : from.children) parts->children.push_back(export_schema(child));
  for (owned<ArrowSchema>& child : parts->children) parts->pointers.push_back(child.get());
  const bool is_dictionary = from.kind == layout::dictionary;
  ArrowSchema made{};
  made.format = parts->format.c_str();
  made.name = parts->name.c_str();
  made.metadata = from.metadata ? parts->metadata.data() : nullptr;
  made.flags = from.flags;
  made.n_children = is_dictionary ? 0 : std::ssize(parts->pointers);
  made.children = parts->pointers.data();
  made.dictionary = is_dictionary ? parts->pointers.front() : nullptr;
  made.release = [](ArrowSchema* self) {
    delete static_cast<schema_parts*>(self->private_data);
    self->release = nullptr;
  };
  made.private_data = parts.release();
  return owned(made);
}

} // namespace squaresort::detail::arrow_rows
