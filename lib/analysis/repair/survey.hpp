// The first pass of a repair: which bytes of a file are records to keep.
#pragma once

#include "analysis/repair/piece.hpp"
#include "analysis/repair/repair.hpp"

namespace rdbkit {

struct Survey {
  // Records that follow each other and are all to be copied, or one that is to be rebuilt.
  struct Stretch {
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    Decoder::Context context;
    bool rebuild = false;
  };

  std::vector<Stretch> stretches;
  std::vector<std::uint64_t> duplicates;  // The ascending offsets of the keys that have come before.
  std::uint64_t keys = 0;
  unsigned least_version = 1;  // That has all the types and data that were kept.
  bool has_dialect = false;    // Whether Dragonfly or KeyDB wrote it.
  RepairReport report;         // As far as it is known before anything is written.
};

struct SurveyOptions {
  Format format;
  bool has_header = true;
  // The checksum vouches for the bytes, or nothing speaks against them. Every record is then taken at its word.
  bool is_trusted = false;
  Resources resources;
};

Survey survey_file(const InputFile& file, const SurveyOptions& options);

}  // namespace rdbkit
