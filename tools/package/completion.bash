# shellcheck shell=bash
# Completion for rdbkit. Commands, options and targets come from the program's own help and messages.

_rdbkit() {
  local program=$1 word=$2 previous=$3 choices
  if ((COMP_CWORD == 1)); then
    choices="--help --version $("$program" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p')"
  elif [[ $previous == --target ]]; then
    choices=$("$program" validate - --target '?' 2>&1 </dev/null | grep -oE '(redis|valkey)-[0-9.]+')
  elif [[ $previous == --to ]]; then
    choices="json jsonl csv sqlite resp rdb aof payload"
  elif [[ $previous == --type ]]; then
    choices="string list set zset hash stream array module"
  elif [[ $word == -* ]]; then
    choices=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(-.,\)\?\(--[a-z-]*\).*/\2/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
}

complete -o default -F _rdbkit rdbkit
