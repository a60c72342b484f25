#pragma once

#include "records/record_order.hpp"

#include <functional>
#include <memory>

namespace squaresort::detail {

using same_group = std::function<bool(std::string_view earlier, std::string_view later)>;
using group_start = std::string_view (*)(std::string_view record);

/// The same order, in which `same_key` holds for all neighbours of a group.
std::shared_ptr<const record_order> with_groups(std::shared_ptr<const record_order> order,
                                                same_group groups);
/// The same where a group is the records that begin alike.
std::shared_ptr<const record_order> with_groups_by(std::shared_ptr<const record_order> order,
                                                   group_start start_of);
/// The same where a coarser order of the same records says what the groups are.
std::shared_ptr<const record_order> with_groups_of(std::shared_ptr<const record_order> order,
                                                   std::shared_ptr<const record_order> coarser);

} // namespace squaresort::detail
