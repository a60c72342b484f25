#include "job/output/report_json.hpp"

#include "support/bytes.hpp"
#include "support/text.hpp"

#include <nlohmann/json.hpp>

namespace squaresort::detail {
namespace {

using json = nlohmann::ordered_json;

/// Calls `visit(name, member)` for each plain figure of a report.
template <class Report, class Visit> void for_each_figure(Report& figures, Visit visit) {
  visit("records", figures.records);
  visit("input_bytes", figures.input_bytes);
  visit("blank_rows", figures.blank_rows);
  visit("bytes_read", figures.bytes_read);
  visit("bytes_written", figures.bytes_written);
  visit("seconds", figures.seconds);
  visit("levels", figures.levels);
  visit("columns", figures.columns);
  visit("buckets", figures.buckets);
  visit("peak_scratch_bytes", figures.peak_scratch_bytes);
  visit("resumed_bytes", figures.resumed_bytes);
  visit("limiting_device", figures.limiting_device);
  visit("kernel", figures.kernel);
}

json to_object(const report::output& part) {
  json object{{"path", part.path}, {"records", part.records}, {"bytes", part.bytes}};
  if (!part.first_key.empty() || !part.last_key.empty())
    object.update({{"first_key", part.first_key}, {"last_key", part.last_key}});
  return object;
}

/// A path need not be valid UTF-8.
std::string indented(const json& value) {
  return value.dump(2, ' ', false, json::error_handler_t::replace);
}

/// Without its outputs.
json to_object(const report& figures) {
  json object;
  for_each_figure(figures, [&](const char* name, auto value) { object[name] = value; });
  object["phases"] = object["disks"] = json::array();
  for (const report::phase& each : figures.phases)
    object["phases"].push_back({{"name", each.name}, {"seconds", each.seconds}});
  for (const report::disk& each : figures.disks) {
    object["disks"].push_back({{"path", each.path},
                               {"bytes_read", each.bytes_read},
                               {"bytes_written", each.bytes_written}});
  }
  object["outputs"] = object["devices"] = json::array();
  for (const report::device& each : figures.devices) {
    object["devices"].push_back({{"path", each.path},
                                 {"input_bytes", each.input_bytes},
                                 {"scratch_bytes", each.scratch_bytes},
                                 {"output_bytes", each.output_bytes},
                                 {"busy_seconds", each.busy_seconds}});
  }
  return object;
}

} // namespace

void write_report_json(const report& total, std::span<const rank_report> ranks,
                       const std::function<void(const output_visitor&)>& for_each_output,
                       const std::function<void(std::string_view)>& take) {
  json object = to_object(total);
  for (const rank_report& each : ranks) {
    object["network_bytes"] = object.value("network_bytes", std::uint64_t{0}) + each.network_bytes;
    json entry{{"rank", &each - ranks.data()},
               {"output_bytes", each.output_bytes},
               {"network_bytes", each.network_bytes}};
    entry.update(to_object(each.figures));
    object["ranks"].push_back(std::move(entry));
  }
  // There may be millions of outputs, so they go into their empty list one at a time.
  const std::string frame = indented(object) + "\n";
  constexpr std::string_view list_start = "\n  \"outputs\": [";
  const std::size_t list_end = frame.find(list_start) + list_start.size();
  std::string text = frame.substr(0, list_end);
  bool is_first = true;
  for_each_output([&](const report::output& each) {
    if (!std::exchange(is_first, false)) text += ',';
    const std::string entry = indented(to_object(each));
    for (const std::string_view line : split(entry, '\n')) text.append("\n    ").append(line);
    if (text.size() >= 32 * kib) take(std::exchange(text, {}));
  });
  take(text + (is_first ? "" : "\n  ") + frame.substr(list_end));
}

std::string report_to_json(const report& total) {
  std::string text;
  write_report_json(
      total, {}, [&](const output_visitor& visit) { std::ranges::for_each(total.outputs, visit); },
      [&](std::string_view more) { text += more; });
  return text;
}

std::string plan_to_json(const plan_result& plan) {
  json object{{"input_bytes", plan.input_bytes},
              {"size_is_guessed", plan.size_is_guessed},
              {"levels", plan.levels},
              {"columns", plan.columns},
              {"column_bytes", plan.column_bytes},
              {"buckets", plan.buckets},
              {"slice_bytes", plan.slice_bytes},
              {"threads", plan.threads},
              {"piece_bytes", plan.piece_bytes},
              {"block_bytes", plan.block_bytes},
              {"scratch_bytes", plan.scratch_bytes},
              {"bytes_moved", plan.bytes_moved},
              {"memory_to_save_a_level", plan.memory_to_save_a_level},
              {"inputs_at_once", plan.inputs_at_once},
              {"parts_at_once", plan.parts_at_once},
              {"limiting_device", plan.limiting_device}};
  object["memory"] = {{"budget", plan.memory.budget},         {"data", plan.memory.data},
                      {"workspaces", plan.memory.workspaces}, {"io", plan.memory.io},
                      {"tables", plan.memory.tables},         {"program", plan.memory.program}};
  object["disks"] = object["devices"] = json::array();
  for (const plan_result::disk& each : plan.disks)
    object["disks"].push_back(
        {{"path", each.path}, {"spinning", each.spinning}, {"scratch_bytes", each.scratch_bytes}});
  for (const plan_result::device& each : plan.devices)
    object["devices"].push_back({{"path", each.path},
                                 {"input_bytes", each.input_bytes},
                                 {"scratch_bytes", each.scratch_bytes},
                                 {"output_bytes", each.output_bytes}});
  return indented(object) + "\n";
}

report report_from_json(const std::string& text) {
  const json object = json::parse(text);
  report figures;
  for_each_figure(figures, [&](const char* name, auto& value) { object.at(name).get_to(value); });
  for (const json& each : object.at("phases"))
    figures.phases.push_back({each.at("name"), each.at("seconds")});
  for (const json& each : object.at("disks"))
    figures.disks.push_back({each.at("path"), each.at("bytes_read"), each.at("bytes_written")});
  for (const json& each : object.at("outputs"))
    figures.outputs.push_back({each.at("path"), each.at("records"), each.at("bytes"),
                               each.value("first_key", ""), each.value("last_key", "")});
  for (const json& each : object.at("devices")) {
    figures.devices.push_back({each.at("path"), each.at("input_bytes"), each.at("scratch_bytes"),
                               each.at("output_bytes"), each.at("busy_seconds")});
  }
  return figures;
}

} // namespace squaresort::detail
