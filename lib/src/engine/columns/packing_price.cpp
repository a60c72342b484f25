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

/// Threads that never wait for the disks gain nothing by moving less, so their time counts for
/// more. The factor is bounded, since other work of the process may be what keeps the CPUs busy.
double scarcity(double busy_share) { return std::max(0.3 / std::max(1 - busy_share, 0.05), 1.0); }

} // namespace

packing_price::packing_price(const sort_context& context, const sort_plan& plan)
    : context_(context), threads_(plan.threads),
      is_short_of_room_(is_short_of_room(plan.request, *context.space)) {}

double packing_price::now() const {
  double rate = context_.settings.environment.scratch_bytes_per_second;
  if (rate == 0)
    rate = scratch_rate(context_.space->devices()) * scarcity(context_.busy_cpus() / threads_);
  const double price = rate / 1e9 / 2 / threads_;
  return is_short_of_room_ ? std::min(price, price_of_room) : price;
}

} // namespace squaresort::detail
