#include "job/setup/capabilities.hpp"

#include <squaresort/error.hpp>

#include <algorithm>
#include <array>

namespace squaresort::detail {

void refuse_impossible(const job_wishes& wanted, const job_abilities& able) {
  struct wish {
    bool is_made;
    const char* name;
    const char* flag; ///< Null if it has none.
  };
  const wish checkpoint{wanted.checkpoint, "a checkpoint", "checkpoint"};
  const wish ranks{wanted.ranks, "a sort over MPI", nullptr};
  const wish parts{wanted.parts, "an output in parts", "output"};
  const wish limit{wanted.limit, "a limit", "limit"};
  const wish late_count{able.needs_count_first && (wanted.unique || wanted.limit),
                        "dropping records from a format that states their count on top",
                        wanted.unique ? "unique" : "limit"};
  const wish late_shared_count{late_count.is_made && wanted.ranks, late_count.name,
                               late_count.flag};
  const wish codec{able.encodes, "a compressed output", "output-compression"};
  const wish count{wanted.count, "a count", "count"};
  const wish shuffle{wanted.shuffle, "a shuffle", "shuffle"};
  const wish sized{wanted.part_size, "an output in parts of a given size", "part-size"};
  const wish groups{wanted.whole_groups, "keeping groups within parts", "group"};
  const wish movable_groups{wanted.whole_groups && wanted.part_size,
                            "keeping groups within parts of a given size", "group"};
  const wish restated{able.needs_count_first && (sized.is_made || groups.is_made),
                      "dividing a format that states its count on top in this way",
                      sized.is_made ? sized.flag : groups.flag};

  struct need {
    bool is_met;
    std::vector<wish> needed_by;
    const char* refusal;
    const char* flag;
  };
  const std::array needs{
      need{
          able.source_goes_back,
          {checkpoint, ranks},
          "needs regular files as input, not a pipe or standard input, which can be read only once",
          nullptr},
      need{able.sink_places_bytes,
           {checkpoint, ranks, sized, restated},
           "needs a regular file as output: each part must be a regular file, not a pipe or device",
           "output"},
      need{able.sink_is_stateless,
           {ranks},
           "does not work with this format, whose files need a single writer; 'squaresort sort' "
           "has it",
           "format"},
      need{able.has_columns,
           {late_count, parts, checkpoint, limit, ranks, count},
           "does not work with the square shape; leave one out",
           "shape"},
      need{!wanted.ranks,
           {count, sized, groups},
           "is not supported over MPI; 'squaresort sort' has it",
           nullptr},
      need{able.sink_is_stateless,
           {movable_groups},
           "does not work with this format, whose files cannot give rows back",
           "format"},
      need{able.takes_a_codec,
           {codec},
           "does not work with this format, whose columns keep their own codecs",
           "output"},
      need{!wanted.merge, {shuffle}, "is no merge; use 'squaresort sort'", nullptr},
      need{able.has_one_codec, {sized, groups}, "needs the same codec for all outputs", "output"},
      need{!able.encodes,
           {restated},
           "does not work with a compressed output; leave one out",
           "output-compression"},
      need{!able.encodes,
           {late_shared_count},
           "does not work with a compressed output over MPI; leave one out",
           "output-compression"},
  };
  for (const need& each : needs) {
    const auto unmet = std::ranges::find(each.needed_by, true, &wish::is_made);
    if (each.is_met || unmet == each.needed_by.end()) continue;
    std::vector<setting> about;
    for (const char* const flag : {unmet->flag, each.flag}) {
      if (flag != nullptr) about.push_back({flag});
    }
    throw usage_error(std::string(unmet->name) + " " + each.refusal, std::move(about));
  }
}

} // namespace squaresort::detail
