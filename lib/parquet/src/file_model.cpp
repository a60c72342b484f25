#include "file_model.hpp"

#include "failures.hpp"

#include <arrow/compute/cast.h>
#include <arrow/extension_type.h>

namespace squaresort::parquet_module {
namespace {

using parquet::schema::GroupNode;
using parquet::schema::NodePtr;
using parquet::schema::PrimitiveNode;

/// A copy. libparquet writes a decimal of bytes wrongly unless it has just as many as its precision
/// needs, and DuckDB gives it more.
NodePtr with_least_decimals(const NodePtr& node) {
  if (node->is_group()) {
    const auto& group = static_cast<const GroupNode&>(*node);
    parquet::schema::NodeVector fields;
    for (int i = 0; i < group.field_count(); ++i)
      fields.push_back(with_least_decimals(group.field(i)));
    return group.logical_type()->is_none()
               ? GroupNode::Make(group.name(), group.repetition(), fields, group.converted_type(),
                                 group.field_id())
               : GroupNode::Make(group.name(), group.repetition(), fields, group.logical_type(),
                                 group.field_id());
  }
  const auto& leaf = static_cast<const PrimitiveNode&>(*node);
  const bool is_of_bytes = leaf.physical_type() == parquet::Type::BYTE_ARRAY ||
                           leaf.physical_type() == parquet::Type::FIXED_LEN_BYTE_ARRAY;
  if (!leaf.logical_type()->is_decimal() || !is_of_bytes)
    return PrimitiveNode::Make(leaf.name(), leaf.repetition(), leaf.logical_type(),
                               leaf.physical_type(), leaf.type_length(), leaf.field_id());
  return PrimitiveNode::Make(
      leaf.name(), leaf.repetition(), leaf.logical_type(), parquet::Type::FIXED_LEN_BYTE_ARRAY,
      arrow::DecimalType::DecimalSize(leaf.decimal_metadata().precision), leaf.field_id());
}

/// What a column's bytes stand for beyond its type in Arrow: as Parquet says it, as an extension
/// does, and as the values of an enum of Polars.
std::string meaning_of(const parquet::schema::Node& node) {
  const parquet::LogicalType& type = *node.logical_type();
  std::string found = type.is_JSON() || type.is_BSON() || type.is_UUID() ? type.ToString() : "";
  for (int i = 0; node.is_group() && i < static_cast<const GroupNode&>(node).field_count(); ++i)
    found += meaning_of(*static_cast<const GroupNode&>(node).field(i));
  return found;
}

std::string meaning_of(const arrow::Field& field) {
  std::string found;
  if (field.type()->id() == arrow::Type::EXTENSION) {
    const auto& type = static_cast<const arrow::ExtensionType&>(*field.type());
    if (type.extension_name() != "arrow.json" && type.extension_name() != "arrow.uuid")
      found = type.extension_name() + type.Serialize();
  }
  for (std::int64_t i = 0; field.metadata() && i < field.metadata()->size(); ++i) {
    const std::string& key = field.metadata()->key(i);
    if (key.starts_with("ARROW:extension:") || key.starts_with("_PL_ENUM"))
      found += field.metadata()->value(i);
  }
  for (const auto& child : field.type()->fields()) found += meaning_of(*child);
  return found;
}

} // namespace

void file_model::join(const parquet::FileMetaData& footer,
                      const std::shared_ptr<arrow::Schema>& its_schema) {
  const GroupNode& own = *footer.schema()->group_node();
  for (int i = 0; schema && i < std::min(own.field_count(), columns->field_count()); ++i) {
    if (own.field(i)->name() == columns->field(i)->name() &&
        (meaning_of(*own.field(i)) != meaning_of(*columns->field(i)) ||
         meaning_of(*its_schema->field(i)) != meaning_of(*schema->field(i))))
      throw refusal("has another schema than the first input: it has the column '" +
                    own.field(i)->name() + "' with another type");
  }
  if (!schema) {
    columns =
        std::static_pointer_cast<GroupNode>(with_least_decimals(footer.schema()->schema_root()));
    schema = its_schema;
    metadata = footer.key_value_metadata();
  }
  if (!codecs.empty() || footer.num_row_groups() == 0) return;
  for (int leaf = 0; leaf < footer.num_columns(); ++leaf)
    codecs.push_back(footer.RowGroup(0)->ColumnChunk(leaf)->compression());
}

const arrow::DictionaryType* unordered_dictionary(const arrow::Field& column) {
  const auto* const type = dynamic_cast<const arrow::DictionaryType*>(column.type().get());
  return type != nullptr && !type->ordered() ? type : nullptr;
}

std::shared_ptr<arrow::Schema> with_wide_indices(const arrow::Schema& schema) {
  arrow::FieldVector fields = schema.fields();
  for (std::shared_ptr<arrow::Field>& each : fields) {
    const arrow::DictionaryType* const type = unordered_dictionary(*each);
    if (type != nullptr && type->bit_width() < 32)
      each = each->WithType(arrow::dictionary(arrow::int32(), type->value_type()));
  }
  return arrow::schema(std::move(fields), schema.metadata());
}

std::shared_ptr<arrow::RecordBatch> batch_of(const std::shared_ptr<arrow::Schema>& schema,
                                             std::int64_t num_rows, arrow::ArrayVector columns) {
  for (int i = 0; i < schema->num_fields(); ++i) {
    const std::shared_ptr<arrow::DataType>& type = schema->field(i)->type();
    if (columns[i]->type_id() == arrow::Type::DICTIONARY && !columns[i]->type()->Equals(type))
      columns[i] = checked(arrow::compute::Cast(*columns[i], type));
  }
  return arrow::RecordBatch::Make(schema, num_rows, std::move(columns));
}

} // namespace squaresort::parquet_module
