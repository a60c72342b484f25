// A rank of squaresort-mpi that has a simulated disk of its own, for cluster.sh:
//
//   simulated-rank FOLDER RATE ARGUMENT...

#include "bench/simulated_array.hpp"
#include "common/process.hpp"
#include "mpi/program.hpp"
#include "support/sizes.hpp"

int main(int argc, char** argv) {
  using namespace squaresort;
  cli::prepare_process();
  return cli::run_reporting_errors("simulated-rank", [&] {
    const std::vector<std::string> words(argv + 1, argv + argc);
    bench::simulated_array disk(
        {{words.at(0), static_cast<double>(detail::parse_size(words.at(1)))}});
    disk.set_running(true);
    return mpi::run_rank(std::span(words).subspan(2), {.calls = &disk});
  });
}
