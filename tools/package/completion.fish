# Completion for rdbkit. The program itself says which words can come next. Where it has none, a file can.

function __rdbkit_offers
    set -l words (commandline --current-process --tokenize --cut-at-cursor)
    set -l typed (commandline --current-token --cut-at-cursor)
    $words[1] --complete $words[2..-1] "$typed" 2>/dev/null
end

complete --command rdbkit --condition '__rdbkit_offers | string length --quiet' --no-files --arguments '(__rdbkit_offers)'
