// Runs one job on a snapshot, and prints three times in seconds: all of it, the cutting of batches, and the committing.
#include <chrono>
#include <iostream>

#include <rdbkit/convert.hpp>
#include <rdbkit/validate.hpp>

#include "analysis/stats/collect.hpp"
#include "snapshot/open/snapshot_file.hpp"

namespace rdbkit {
namespace {

void run_job(const std::string& job, const std::string& path, unsigned threads) {
  if (job == "validate") {
    validate(path, {.run = {.threads = threads}});
  } else if (job == "stats") {
    SnapshotFile file(path);
    collect_stats(file, {}, {.resources = {.threads = threads}});
  } else {
    const OutputFormat format = job.ends_with("rdb") ? OutputFormat::rdb : OutputFormat::jsonl;
    convert(path, "/dev/null", {.to = format, .run = {.threads = threads}});
  }
}

}  // namespace
}  // namespace rdbkit

int main(int count, char** words) try {
  if (count != 4) throw std::invalid_argument("usage: serial_share JOB SNAPSHOT THREADS");
  const auto start = std::chrono::steady_clock::now();
  rdbkit::run_job(words[1], words[2], static_cast<unsigned>(std::stoul(words[3])));
  const std::chrono::duration<double> all = std::chrono::steady_clock::now() - start;
  const rdbkit::SerialTimes& times = rdbkit::serial_times();
  constexpr double ns_in_a_second = 1e9;
  std::cout << all.count() << ' ' << static_cast<double>(times.cutting_ns) / ns_in_a_second << ' '
            << static_cast<double>(times.committing_ns) / ns_in_a_second << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
