#include "bench/file_trial.hpp"

#include "bench/isolation.hpp"
#include "common/process.hpp"
#include "io/files/file_writer.hpp"
#include "io/scratch/private_disk.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

#include <squaresort/files.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

namespace squaresort::bench {
namespace {

using namespace detail;

std::string shared_input_path(const cli::resources& settings, int process_id) {
  const scratch_disk first = choose_disks(settings.config.disks, disk_type::ssd).front();
  return output_path(first.folder, process_id).native() + ".input";
}

std::string open_name(const file& opened) {
  return fmt::format("/proc/{}/fd/{}", ::getpid(), opened.fd());
}

/// It has no name. Throws `io_error` unless it passes the check.
file sorted_copy(const trial& run, std::vector<std::string> inputs) {
  file_job job = run.format.job;
  job.inputs = std::move(inputs);
  job.outputs = {output_path(run.input_folders.front(), ::getpid()).native() + copy_suffix};
  job.disks = run.disks;
  sort_files(job, {.memory = run.work.memory});
  file copy = file::open(system_calls::real(), job.outputs.front(), O_RDONLY, "a sorted copy");
  std::filesystem::remove(job.outputs.front());
  job.against = std::exchange(job.inputs, {open_name(copy)});
  if (!check_files(job).passed()) throw io_error("the benchmark's own sort is wrong");
  return copy;
}

/// The output is the start of the whole result, and has as many records as it should.
bool is_front_of_result(const trial& run, file_job job, std::uint64_t limit) {
  const file whole = sorted_copy(run, std::exchange(job.inputs, job.outputs));
  const file front = file::open(system_calls::real(), job.outputs.front(), O_RDONLY, "the output");
  std::string found(front.size(), '\0');
  std::string expected = found;
  front.read_at(0, found);
  whole.read_at(0, expected);
  return found == expected && (check_files(job).records == limit || found.size() == whole.size());
}

/// They have no names.
std::deque<file> write_inputs(const trial& run) {
  device_set devices(system_calls::real());
  std::deque<file> inputs;
  std::deque<file_writer> writers;
  const std::size_t count = std::max(run.input_folders.size(), run.work.sorted_inputs);
  for (std::size_t index = 0; index < count; ++index) {
    const std::filesystem::path& folder = run.input_folders[index % run.input_folders.size()];
    inputs.push_back(file::nameless(system_calls::real(), folder, "the benchmark's input"));
    writers.emplace_back(inputs.back(),
                         file_writer::settings{16 * mib / count, devices.of(folder)});
  }
  run.data.make_files(
      std::min(run.settings.config.settings.threads, usable_cpus()),
      std::vector<std::shared_ptr<const byte_encoder>>(inputs.size()),
      [&](std::size_t part, std::string_view bytes) { writers[part].append(bytes); });
  for (file_writer& each : writers) each.close();
  if (run.work.sorted_inputs != 0) {
    for (file& each : inputs) each = sorted_copy(run, {open_name(each)});
  }
  return inputs;
}

/// The codec's own program makes it, as a single member. Ours would be easier to read.
std::deque<file> open_compressed_input(const trial& run) {
  const std::string path = shared_input_path(run.settings, ::getppid());
  cli::remove_on_signal(path);
  if (!std::filesystem::exists(path)) {
    const std::deque<file> plain = write_inputs(run);
    const codec_choice chosen = run.work.compression();
    const std::string name(chosen.kind->name);
    run_program({"sh", "-c", R"("$0" "$1" -c <"$2" >"$3" || { rm -f "$3"; exit 1; })",
                 name == "gzip" ? "pigz" : name, fmt::format("-{}", chosen.level),
                 open_name(plain.front()), path});
  }
  std::deque<file> inputs;
  inputs.push_back(file::open(system_calls::real(), path, O_RDONLY, quote(path)));
  return inputs;
}

} // namespace

bool is_right_result(const trial& run, file_job job) {
  if (run.work.limit) return is_front_of_result(run, job, *run.work.limit);
  job.against = std::exchange(job.inputs, job.outputs);
  return check_files(job).passed();
}

void run_on_files(trial& run, file_job order, const std::function<void(const file_job&)>& sort,
                  const std::function<bool(const trial&, file_job)>& verify) {
  const std::deque<file> inputs =
      run.work.codec.empty() ? write_inputs(run) : open_compressed_input(run);
  for (const file& each : inputs) {
    each.sync();
    ::posix_fadvise(each.fd(), 0, 0, POSIX_FADV_DONTNEED);
    order.inputs.push_back(open_name(each));
  }
  for (const std::filesystem::path& folder : run.output_folders)
    order.outputs.push_back(output_path(folder, ::getpid()));
  if (!run.work.codec.empty()) {
    order.input_compression = run.work.compression().kind->name;
    order.output_compression = run.work.codec;
  }

  run.measure([&] {
    sort(order);
    for (const std::string& output : order.outputs)
      file::open(system_calls::real(), output, O_RDONLY | O_CREAT, quote(output)).sync();
  });
  run.result.correct = verify(run, order);
}

void remove_shared_input(const cli::resources& settings) {
  std::filesystem::remove(shared_input_path(settings, ::getpid()));
}

} // namespace squaresort::bench
