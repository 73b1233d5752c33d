// The tables of a stats report, for the terminal and the page. All their text is printable, but for the names.
#pragma once

#include "formats/text/stats_words.hpp"
#include "lib/analysis/stats/growth.hpp"

namespace rdbkit {

struct Table {
  struct Cell {
    std::string text;
    std::optional<std::uint64_t> number;  // What it is sorted by, unless that is the text.
    bool is_negative = false;
  };
  struct Row {
    // With "~ " in front if the row is approximate. A name cannot start so, as a space would put it in quotes.
    std::string label_text(const NameText& text_of_name) const;

    std::string label;  // Unless it has a name.
    std::uint64_t memory_bytes = 0;
    std::vector<Cell> cells;
    std::optional<std::string> name;  // Of its key or pattern, in bytes of any kind.
    bool is_approximate = false;
  };

  std::string title;
  std::string label_heading;
  std::vector<std::string> headings;  // Of the cells.
  std::vector<Row> rows;
  std::string note;
};

// Those that can be long have `max_rows` of the largest, and one more for the rest.
Table type_table(const Stats& stats);
Table expiry_table(const Stats& stats);
Table database_table(const Stats& stats, std::size_t max_rows);
Table pattern_table(const Stats& stats, std::size_t max_rows);

// These have no rows if they have nothing to say.
Table slot_table(const Stats& stats);
Table file_table(const Stats& stats, std::size_t max_rows);
Table key_table(const Stats& stats, Ranking ranking);

// The memory of a row is what it is now.
Table change_table(std::string title, std::string label_heading, const std::vector<Growth::Row>& rows,
                   std::size_t max_rows);
Table pattern_change_table(const Growth& growth, std::size_t max_rows);
// It may have a note and no rows.
Table grown_key_table(const Growth& growth);

}  // namespace rdbkit
