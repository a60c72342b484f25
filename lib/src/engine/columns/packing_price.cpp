#include "engine/columns/packing_price.hpp"

#include "io/scratch/scratch_shares.hpp"
#include "records/packing/frames.hpp"

namespace squaresort::detail {
namespace {

/// Whether the disks might not hold the input as it is.
bool is_short_of_room(const plan_request& request, const scratch_space& space) {
  const std::uint64_t expected = request.input_bytes.value_or(8 * space.peak_bytes());
  const bool is_exact = request.input_bytes && !request.size_is_guessed;
  return expected + expected / (is_exact ? 4 : 1) > space.capacity_bytes();
}

} // namespace

packing_price::packing_price(const sort_context& context, const sort_plan& plan)
    : context_(context), threads_(plan.threads),
      is_short_of_room_(is_short_of_room(plan.request, *context.space)) {}

double packing_price::now() const {
  double rate = context_.settings.environment.scratch_bytes_per_second;
  if (rate == 0) rate = scratch_rate(context_.space->devices());
  const double price = rate / 1e9 / 2 / threads_;
  return is_short_of_room_ ? std::min(price, price_of_room) : price;
}

} // namespace squaresort::detail
