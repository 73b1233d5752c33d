#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace rdbkit {

// What a user may like to know of a job, and can miss without harm. Each kind gives one line, however often it comes up:
//
//   what: example, example; advice
class Warnings {
 public:
  struct Kind {
    std::string what;  // It tells the kinds apart.
    std::string advice;
    std::size_t max_examples = 1;
  };

  explicit Warnings(std::function<void(const std::string&)> tell) : tell_(std::move(tell)) {}
  // For a job whose caller does not listen.
  static Warnings& unheard();

  // From any thread. The examples of the lowest order are kept, so the line does not depend on the threads.
  void add(const Kind& kind, const std::string& example = "", std::uint64_t order = 0);
  // The same for one which means that an input is not all of the data.
  void add_omission(const Kind& kind);
  // For such a one that the user has heard of already.
  void note_omission(std::string what);
  std::vector<std::string> take_omissions();
  // Tells the kinds that have not been told yet.
  void report();

 private:
  struct Line {
    std::string advice;
    std::vector<std::pair<std::uint64_t, std::string>> examples;
    std::set<std::size_t> all_examples;  // Their hashes, up to a limit, for a kind that names several.
    bool is_told = false;
  };

  std::function<void(const std::string&)> tell_;
  std::mutex mutex_;
  std::map<std::string, Line> lines_;
  std::vector<std::string> omissions_;
};

}  // namespace rdbkit
