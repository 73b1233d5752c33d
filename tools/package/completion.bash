# shellcheck shell=bash
# Completion for rdbkit. The program itself says which words can come next. Where it has none, a file can.

_rdbkit() {
  local program=$1 word=$2 before=("${COMP_WORDS[@]:1:COMP_CWORD-1}")
  # Bash makes three words of --option=value.
  if ((COMP_CWORD > 2)) && [[ ${before[-1]} == = ]]; then unset 'before[-1]'; fi
  mapfile -t COMPREPLY < <("$program" --complete "${before[@]}" "$word" 2>/dev/null | cut -f 1)
}

complete -o default -F _rdbkit rdbkit
