#include "records/groups/grouped_order.hpp"

namespace squaresort::detail {
namespace {

class grouped_order final : public record_order {
public:
  grouped_order(std::shared_ptr<const record_order> order, same_group groups, group_start start_of)
      : record_order(order->traits), order_(std::move(order)), groups_(std::move(groups)),
        start_of_(start_of) {}

  [[nodiscard]] bool same_key(std::string_view earlier, std::string_view later) const override {
    return start_of_ != nullptr ? later.starts_with(start_of_(earlier)) : groups_(earlier, later);
  }
  [[nodiscard]] std::string_view group_bytes(std::string_view record) const override {
    return start_of_ != nullptr ? start_of_(record) : order_->group_bytes(record);
  }

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return order_->less(a, b);
  }
  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const override {
    return order_->sort(slices, presorted, out, workspace);
  }
  void sort_in_place(std::span<char> records, std::span<char> workspace) const override {
    order_->sort_in_place(records, workspace);
  }
  [[nodiscard]] std::size_t chunk_bytes(std::string_view load,
                                        std::size_t workspace_bytes) const override {
    return order_->chunk_bytes(load, workspace_bytes);
  }
  void encode(std::span<char> records) const override { order_->encode(records); }
  void decode(std::span<char> records) const override { order_->decode(records); }

private:
  std::shared_ptr<const record_order> order_;
  same_group groups_;
  group_start start_of_; ///< Or else null.
};

} // namespace

std::shared_ptr<const record_order> with_groups(std::shared_ptr<const record_order> order,
                                                same_group groups) {
  return std::make_shared<grouped_order>(std::move(order), std::move(groups), nullptr);
}

std::shared_ptr<const record_order> with_groups_by(std::shared_ptr<const record_order> order,
                                                   group_start start_of) {
  return std::make_shared<grouped_order>(std::move(order), nullptr, start_of);
}

std::shared_ptr<const record_order> with_groups_of(std::shared_ptr<const record_order> order,
                                                   std::shared_ptr<const record_order> coarser) {
  return with_groups(std::move(order),
                     std::bind_front(&record_order::same_key, std::move(coarser)));
}

} // namespace squaresort::detail
