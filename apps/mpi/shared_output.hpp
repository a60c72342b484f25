#pragma once

#include "io/files/file_writer.hpp"
#include "job/setup/sort_setup.hpp"
#include "mpi/communicator.hpp"

namespace squaresort::mpi {

/// The unfinished parts of the output, into which all ranks write.
class shared_output {
public:
  struct part {
    detail::file target;
    std::uint64_t size = 0;        ///< With its header. The same on every rank.
    std::uint64_t own_records = 0; ///< That this rank has written.
  };

  shared_output(communicator& world, detail::sort_setup& setup) : world_(world), setup_(setup) {}

  /// Collective. From then on, any rank that a signal ends removes the files, if they exist.
  void agree_on_names();
  /// On rank 0.
  void create();
  /// On every rank.
  void open();

  [[nodiscard]] std::size_t num_devices() const {
    return setup_.layout.spread({}, shape::fitted, 1).output_devices;
  }
  /// Where the records of each part begin.
  [[nodiscard]] std::uint64_t header_bytes() const { return header(0).size(); }
  [[nodiscard]] std::unique_ptr<detail::file_writer> writer(std::size_t index,
                                                            std::size_t ring_bytes) const;
  /// Collective. Makes the parts durable. On rank 0 it tells what they hold; they have yet to be
  /// published.
  std::vector<report::output> finish();

  std::vector<part> parts;
  std::vector<std::string> names;  ///< The hidden ones. A lone rank's files may have none.
  std::uint64_t bytes_written = 0; ///< By this rank.

private:
  [[nodiscard]] std::string header(std::uint64_t record_bytes) const;

  communicator& world_;
  detail::sort_setup& setup_;
};

} // namespace squaresort::mpi
