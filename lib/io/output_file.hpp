#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <span>

#include "lib/base/warnings.hpp"
#include "lib/io/compression.hpp"
#include "lib/io/file.hpp"
#include "lib/io/file_access.hpp"

namespace rdbkit {

// /dev/stdout, /dev/fd/3 and links to them name a descriptor, and not the file that may be behind it.
std::optional<int> descriptor_named(std::filesystem::path path);

// An output that appears whole or not at all. It is written without a name where the file system allows, so that
// not even SIGKILL leaves anything behind, and under a temporary name otherwise. Standard output, pipes and devices
// are written directly. A name that ends in .zst or .gz is compressed.
//
// A file that is replaced keeps its owner. A new one that root makes from a user's files belongs to that user.
class OutputFile final : public Sink {
 public:
  struct Options {
    bool replace = false;
    // The files that the output is made from. It may be none of them, and it is no more readable than any of them.
    std::span<const struct stat> inputs;
    bool use_temporary_name = false;  // For tests of the fallback.
    bool may_replace_input = false;
    Warnings* warnings = &Warnings::unheard();
  };

  // "-" is standard output.
  OutputFile(const std::string& path, const Options& options);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  // Without commit(), the old file stays as it was.
  ~OutputFile() override;

  // For inputs that become known only later, but before anything is written.
  void add_inputs(std::span<const struct stat> inputs);

  bool is_terminal() const { return file_->is_terminal(); }
  // Whether what is written reaches its reader at once, and cannot be taken back.
  bool is_direct() const { return path_.empty(); }
  void write(std::string_view bytes) override;
  std::uint64_t size() const { return written_; }
  bool is_compressed() const { return without_compression_suffix(name_) != name_; }
  // Gives back the memory of the compressor. Nothing may be written afterwards.
  void end_compression();
  // Syncs the file and gives it its name.
  void commit();
  // The same for all of these, or for none.
  static void commit_together(std::deque<OutputFile>& files);

  // For a signal handler: removes the temporary name of the output being written, if it has one.
  static void remove_unfinished();

 private:
  // What comes out of the compressor, if there is one.
  class Stored final : public Sink {
   public:
    explicit Stored(OutputFile& file) : file_(file) {}
    void write(std::string_view bytes) override { file_.store(bytes); }

   private:
    OutputFile& file_;
  };

  void start_compression();
  void finish_writing();
  void give_name();
  void store(std::string_view bytes);
  void create(mode_t mode, bool use_temporary_name);
  void give_to(Owner owner, Warnings& warnings);
  void narrow_to(std::span<const struct stat> models);
  void claim_temporary_name();
  void release_temporary_name();
  bool link_unnamed_to(const std::string& path) const;
  [[noreturn]] void fail_exists() const;

  std::string name_;  // As the user gave it.
  std::string path_;  // With links resolved. Empty when writing directly.
  bool replace_;
  std::optional<struct stat> guarded_;  // What would be written over, and so must be no input.
  std::optional<File> file_;
  std::string temporary_name_;
  std::uint64_t written_ = 0;
  std::uint64_t sync_started_ = 0;
  Stored stored_{*this};
  bool awaits_compressor_ = is_compressed();
  std::unique_ptr<Compressor> compressor_;
};

}  // namespace rdbkit
