# Makes the man page out of the program's own help, so that the two cannot disagree.
#   cmake -DPROGRAM=build/rdbkit -DOUTPUT=rdbkit.1 -P manual.cmake

function(ask answer)
  execute_process(COMMAND ${PROGRAM} ${ARGN} OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${answer} "${text}" PARENT_SCOPE)
endfunction()

function(help_as_roff roff)
  ask(text ${ARGN} --help)
  string(REPLACE "\\" "\\e" text "${text}")
  string(REGEX REPLACE "(\n  -[^ \n]+ [^ \n]+)\n   +" "\\1  " text "${text}")  # A name that fills its line.
  string(REGEX REPLACE "\n   +" " " text "${text}")  # The further lines of a description.
  string(REGEX REPLACE "\n+Usage: ([^\n]*)" "\n.PP\n\\\\fB\\1\\\\fR" text "${text}")
  string(REGEX REPLACE "\n  (rdbkit [^\n]*)" "\n.nf\n  \\1\n.fi" text "${text}")
  string(REGEX REPLACE "\n  ([-A-Za-z][^ \n]*( [^ \n]+)*)  +" "\n.TP\n\\\\fB\\1\\\\fR\n" text "${text}")
  string(REGEX REPLACE "\n\n+([A-Z][^\n]*):\n" "\n.SS \\1\n" text "${text}")
  string(REGEX REPLACE "\n\n+" "\n.PP\n" text "${text}")
  string(REGEX REPLACE "\n  ([A-Z])" "\n\\1" text "${text}")
  string(REPLACE "\n.fi\n.nf" "" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REPLACE "'" "\\(aq" text "${text}")
  string(REPLACE "`" "\\(ga" text "${text}")
  string(STRIP "${text}" text)
  set(${roff} "${text}\n" PARENT_SCOPE)
endfunction()

ask(version --version)
string(STRIP "${version}" version)
help_as_roff(overview)
set(page ".TH RDBKIT 1 \"\" \"${version}\"\n.nh\n.ad l\n.SH NAME\nrdbkit \\- work with Redis and Valkey snapshots, AOFs and servers\n")
string(APPEND page ".SH DESCRIPTION\n${overview}")

ask(help --help)
string(REGEX MATCHALL "\n  [a-z]+  " commands "${help}")
list(FILTER commands EXCLUDE REGEX " help ")
foreach(command IN LISTS commands)
  string(STRIP "${command}" command)
  string(TOUPPER ${command} title)
  help_as_roff(section ${command})
  string(APPEND page ".SH ${title}\n${section}")
endforeach()

string(APPEND page [[
.SH ENVIRONMENT
.TP
.B REDISCLI_AUTH
The password for a URL that has none.
.TP
.B RDBKIT_SEED
The secret key of \-\-mask, and the seed of samples.
.TP
.B NO_COLOR
If it is not empty, there is no colour, unless \-\-color always is given.
.TP
.B TMPDIR
Where large jobs keep their temporary files.
]])
string(APPEND page ".SH SEE ALSO\nThe manual in share/doc/rdbkit, and\n.BR \"rdbkit\\-fleet \\-\\-help\" .\n")
file(WRITE ${OUTPUT} "${page}")
