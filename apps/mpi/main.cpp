#include "common/process.hpp"
#include "mpi/program.hpp"

int main(int argc, char** argv) {
  squaresort::cli::prepare_process();
  return squaresort::cli::run_reporting_errors("squaresort-mpi", [&] {
    return squaresort::mpi::run_rank(std::vector<std::string>(argv + 1, argv + argc));
  });
}
