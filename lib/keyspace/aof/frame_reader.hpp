// The framing of an AOF, after any snapshot:
//
//   *2\r\n $3\r\nDEL\r\n $1\r\nk\r\n      a command
//   #TS:1700000000\r\n                    an annotation
//
// Unlike the reader of `exec`, this one leaves the words where they lie and throws nothing at damage, since a search
// for the next whole command tries many places.
#pragma once

#include <list>
#include <optional>
#include <string>
#include <vector>

#include <rdbkit/value.hpp>

#include "lib/io/input_file.hpp"
#include "lib/snapshot/spec/resp_framing.hpp"

namespace rdbkit {

// The commands in one file of an AOF.
struct CommandFile {
  // A few bytes, or as many as there are.
  std::string bytes_at(std::uint64_t offset, std::size_t size) const;
  // The size of the line end that these bytes start with, or 0.
  std::size_t line_end_in(std::string_view bytes) const;

  InputFile* file = nullptr;
  std::uint64_t start = 0;
  // A copy in text mode has made each CR LF into LF, or into CR CR LF.
  bool has_other_line_ends = false;
};

class FrameReader {
 public:
  enum class Frame { command, annotation, end, torn, damage };

  // The file must outlive the reader.
  FrameReader(const CommandFile& file, std::uint64_t from, std::uint64_t to);

  // It does not get past what is torn or damaged.
  Frame next();

  // Of the last frame.
  std::uint64_t offset() const { return input_.offset(); }
  std::uint64_t end() const { return offset() + size_; }
  // They last until the next frame.
  Words words() const { return words_; }
  // If the annotation is a timestamp.
  std::optional<UnixMs> time() const;
  // What is wrong, and where.
  std::string fault() const;
  std::uint64_t fault_offset() const { return offset() + at_; }

 private:
  enum class Due { command, size, line_end };

  Frame parse(std::string_view bytes);
  Frame parse_annotation(std::string_view bytes);
  // These give `command` if all is well.
  Frame parse_count(std::string_view bytes, char mark, std::uint64_t& count);
  Frame parse_line_end(std::string_view bytes);
  // For a word that has line ends of its own. Nothing if it is whole as it stands, or cannot be made so.
  std::optional<Frame> undo_text_mode(std::string_view bytes, std::uint64_t size, bool is_last);

  const CommandFile& file_;
  std::uint64_t to_;
  Input input_;
  std::vector<std::string_view> words_;
  std::list<std::string> restored_words_;
  std::size_t size_ = 0;
  std::uint64_t at_ = 0;  // How far the parsing has come in the frame. A word's size may put it past the buffer.
  Due due_ = Due::command;
};

}  // namespace rdbkit
