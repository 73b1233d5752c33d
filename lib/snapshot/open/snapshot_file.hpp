// Takes off what lies around a snapshot, each layer being a Source over the one before, so that the decoder always
// sees one flat series of records. Unpacking runs on a thread of its own.
#pragma once

#include "lib/base/clock.hpp"
#include "lib/base/warnings.hpp"
#include "lib/snapshot/decode/decoder.hpp"
#include "lib/snapshot/open/input_tree.hpp"
#include "lib/snapshot/open/manifest.hpp"
#include "lib/snapshot/open/trailer.hpp"
#include "lib/snapshot/open/wrapping.hpp"
#include "lib/snapshot/records/data_set.hpp"

namespace rdbkit {

struct ReadingOptions {
  ProgressCallback progress;
  std::function<void(const Trailer&)> on_trailer;  // Not called again, unless it throws.
  bool try_newer = false;  // Reads a version that we do not know, as far as its tags are known.
  std::size_t batch_size = default_batch_size;  // Tests make it tiny, so that a small file has many batches.
  Warnings* warnings = &Warnings::unheard();
  bool mends_manifest = false;
  bool takes_damaged_archive =
      false;                        // What is left of it. The damage is then thrown at the end of the first file.
  std::shared_ptr<InputTree> tree;  // For inputs that share their archives, which are then unpacked once.
  UnixMs now = present_time();      // What a lifetime in the input counts from.
  // For a path that stands for a server, or for many files: gives one snapshot. Nothing for any other.
  std::function<std::optional<File>(const std::string& path)> fetch;
};

// For a decoder that has given all its records: what else its input holds.
std::vector<Trailer> trailers_of(Decoder& decoder, const std::string& file, std::string_view mark = "");

// A file, a pipe, a folder or an archive that holds a snapshot, in any of the forms in which people have one. What is read, and
// what offsets count in, is the snapshot once it is unwrapped.
class SnapshotFile : public DataSet {
 public:
  // Throws for a wrapper that is damaged from the start.
  explicit SnapshotFile(const std::string& path, ReadingOptions options = {});
  // A bare snapshot that we have made ourselves.
  SnapshotFile(File snapshot, const std::string& name);

  InputFile& file() { return *file_; }
  const InputTree& tree() const { return *options_.tree; }
  // All the files that it is made of, which an output must not replace.
  const std::vector<struct stat>& sources() const { return sources_; }
  // Known once it has been read through.
  Dialect dialect() const { return context_.dialect; }
  // For starting at any record. It has the file's templates once that has been read through.
  const Decoder::Context& context() const { return context_; }
  // By its aux field. Only if it is rereadable.
  std::optional<UnixMs> save_time();
  // What has been taken off the snapshot, outermost first: "gzip", "replication framing".
  std::vector<std::string> wrapping() const { return names_of(wrapping_); }
  const Wrapping& layers() const { return wrapping_; }
  // An AOF is opened at its first file. Until it has been replayed, its commands are trailers.
  bool is_aof();
  // The path by which it was opened, which may be a manifest or a folder.
  const std::string& given_name() const { return given_name_; }
  const std::optional<Manifest>& manifest() const { return manifest_; }
  // From now on, what follows the snapshot is for the caller to deal with.
  void set_trailers_aside() { sets_trailers_aside_ = true; }
  // From now on the input is this snapshot of what the AOF gives.
  void replace_by_replay(File snapshot);
  const ProgressCallback& progress() const { return options_.progress; }

  // From now on the input is this snapshot, under the same name.
  virtual void replace_by(File snapshot);

  // From the start.
  std::unique_ptr<Decoder> decode();
  // For a decoder that has given all its records: all that follows them, in this file and in an AOF's other ones.
  std::vector<Trailer> trailers(Decoder& decoder) const;

  // For a snapshot that ended at `end`: how that contradicts the framing of its transfer, if it does.
  std::optional<std::string> framing_problem(std::uint64_t end, const std::vector<Trailer>& trailers) const;

  const std::string& name() const override { return file_->name(); }
  const Release* writer() const override { return writer_; }
  std::unique_ptr<RecordReader> read() override { return decode(); }

  bool is_rereadable() const override { return file_->is_rereadable(); }
  void make_rereadable() override { file_->make_rereadable(); }
  std::uint64_t size() const override { return file_->size(); }
  Input bytes_from(std::uint64_t offset) const override { return file_->read_from(offset); }
  std::unique_ptr<RecordReader> make_record_reader() override;

 protected:
  const ReadingOptions& options() const { return options_; }

 private:
  void open_first_file(const std::string& path);
  std::string file_that_stands_for(const std::string& path);
  void open_file(const std::string& path);
  void open_base();
  void start_without_file(const std::string& name, File contents);
  void unwrap();
  void finish(Decoder& decoder);
  void add_source(const std::string& path);

  ReadingOptions options_;
  std::unique_ptr<InputFile> file_;
  std::vector<struct stat> sources_;
  Wrapping wrapping_;
  std::string given_name_;
  std::optional<Manifest> manifest_;
  bool sets_trailers_aside_ = false;
  bool is_fetched_ = false;
  std::optional<ReplicationFraming> framing_;
  const Release* writer_ = nullptr;
  Decoder::Context context_;
};

}  // namespace rdbkit
