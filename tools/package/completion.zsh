#compdef rdbkit
# Completion for rdbkit. The program itself says which words can come next. Where it has none, a file can.

local -a offers
offers=(${(f)"$(${(Q)words[1]} --complete "${(@Q)words[2,CURRENT-1]}" "$PREFIX" 2>/dev/null)"})
if (( $#offers )); then
  offers=("${(@)offers/$'\t'/:}")
  _describe rdbkit offers
else
  compset -P '--*='
  _files
fi
