#include "keywords.hpp"

#include "arguments.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

#include <squaresort/files.hpp>

#include <array>

namespace squaresort::python {
namespace {

struct keyword {
  const char* name;
  void (*set)(request&, nb::handle);
};

template <auto Member> void flag(request& to, nb::handle given) { read(given, to.job.*Member); }
template <auto Member> void size_flag(request& to, nb::handle given) {
  to.job.*Member = read_size(given);
}
template <auto Member> void option(request& to, nb::handle given) {
  read(given, to.settings.*Member);
}

/// The members of `file_job`. A line here is all that a new one needs.
constexpr auto file_keywords = std::to_array<keyword>({
    {"inputs", flag<&file_job::inputs>},
    {"outputs", flag<&file_job::outputs>},
    {"format", flag<&file_job::format>},
    {"reverse", flag<&file_job::reverse>},
    {"stable", flag<&file_job::stable>},
    {"unique", flag<&file_job::unique>},
    {"limit", flag<&file_job::limit>},
    {"group", flag<&file_job::group>},
    {"count", flag<&file_job::count>},
    {"shuffle", flag<&file_job::shuffle>},
    {"part_size", size_flag<&file_job::part_size>},
    {"overwrite", flag<&file_job::overwrite>},
    {"checkpoint", flag<&file_job::checkpoint>},
    {"stats", flag<&file_job::stats>},
    {"against", flag<&file_job::against>},
    {"only_order", flag<&file_job::only_order>},
    {"size", size_flag<&file_job::size>},
    {"lenient", flag<&file_job::lenient>},
    {"groups_by_locale", flag<&file_job::groups_by_locale>},
    {"as_is", flag<&file_job::as_is>},
    {"input_compression", flag<&file_job::input_compression>},
    {"output_compression", flag<&file_job::output_compression>},
    {"header", flag<&file_job::header>},
    {"header_prefix", flag<&file_job::header_prefix>},
    {"no_header", flag<&file_job::no_header>},
    {"field_separator", flag<&file_job::field_separator>},
    {"separated_by_blanks", flag<&file_job::separated_by_blanks>},
    {"quote", flag<&file_job::quote>},
    {"escape", flag<&file_job::escape>},
    {"null", flag<&file_job::null>},
    {"decimal", flag<&file_job::decimal>},
    {"date_format", flag<&file_job::date_format>},
    {"date_formats", flag<&file_job::date_formats>},
    {"locale", flag<&file_job::locale>},
    {"numeric_sort", flag<&file_job::numeric_sort>},
    {"general_numeric_sort", flag<&file_job::general_numeric_sort>},
    {"human_numeric_sort", flag<&file_job::human_numeric_sort>},
    {"month_sort", flag<&file_job::month_sort>},
    {"version_sort", flag<&file_job::version_sort>},
    {"random_sort", flag<&file_job::random_sort>},
    {"random_source", flag<&file_job::random_source>},
    {"dictionary_order", flag<&file_job::dictionary_order>},
    {"ignore_nonprinting", flag<&file_job::ignore_nonprinting>},
    {"ignore_leading_blanks", flag<&file_job::ignore_leading_blanks>},
    {"ignore_case", flag<&file_job::ignore_case>},
    {"zero_terminated", flag<&file_job::zero_terminated>},
    {"any_line_length", flag<&file_job::any_line_length>},
    {"whole_process", flag<&file_job::whole_process>},
    {"shape", option<&options::shape>},
    {"seed", option<&options::seed>},
});

/// What a sort of Arrow data takes too. The config file is first, so that the others override it.
constexpr auto common_keywords = std::to_array<keyword>({
    {"config",
     [](request& to, nb::handle given) {
       to.settings = configure(to.job, read_as<std::string>(given));
     }},
    {"keys", flag<&file_job::keys>},
    {"memory",
     [](request& to, nb::handle given) {
       to.settings.memory = read_size(given, detail::usable_memory());
     }},
    {"threads",
     [](request& to, nb::handle given) {
       to.settings.threads =
           static_cast<unsigned>(std::min<std::uint64_t>(read_as<std::uint64_t>(given), UINT_MAX));
     }},
    {"disks", flag<&file_job::disks>},
    {"disk_type", flag<&file_job::disk_type>},
    {"block_size",
     [](request& to, nb::handle given) { to.settings.block_size = read_size(given); }},
    {"compress", option<&options::compress>},
});

std::vector<keyword> all_keywords(bool for_files) {
  std::vector<keyword> all(common_keywords.begin(), common_keywords.end());
  if (for_files) all.insert(all.end(), file_keywords.begin(), file_keywords.end());
  return all;
}

} // namespace

request read_keywords(const nb::dict& given, bool for_files) {
  const std::vector<keyword> known = all_keywords(for_files);
  std::vector<std::string> names(known.size());
  std::ranges::transform(known, names.begin(), &keyword::name);
  for (const nb::handle key : given.keys()) {
    const auto name = read_as<std::string>(key);
    if (std::ranges::count(names, name) == 0)
      throw bad_argument("unknown keyword " + detail::quote(name) +
                         detail::suggestion(name, names));
  }
  request made;
  made.job.on_warning = warn;
  for (const keyword& each : known) {
    try {
      if (given.contains(each.name) && !given[each.name].is_none())
        each.set(made, given[each.name]);
    } catch (const bad_argument& cause) {
      throw bad_argument(std::string(each.name) + ": " + cause.what());
    } catch (const usage_error& cause) {
      throw usage_error(std::string(each.name) + ": " + cause.what());
    }
  }
  return made;
}

nb::list keyword_names() {
  nb::list names;
  for (const keyword& each : all_keywords(true)) names.append(each.name);
  return names;
}

} // namespace squaresort::python
