# shellcheck shell=bash
# Completes handspan and handspand from their own help, which is never out of date.

_handspan_commands() {
    sed -n '/^Commands.*:$/,/^$/s/^  \([a-z][a-z-]*\) .*/\1/p' <<<"$1"
}

_handspan() {
    local current=$2 previous=$3 command=("$1") help word flags flag words=''
    help=$("$1" --help 2>/dev/null)
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $word != help ]] && _handspan_commands "$help" | grep -qxF -- "$word"; then
            command+=("$word")
            help=$("${command[@]}" --help 2>/dev/null)
        fi
    done

    # Such as "-o, --output FILE" or "--side back|palm". Without words, the shell offers files.
    flags=$(grep -oE '^  -[^ ]+( [^ ]+)*' <<<"$help" | tr , ' ')
    flag=$(grep -m1 -E -- " ${previous//[^a-z-]/}( |$)" <<<"$flags")
    if [[ $current == -* ]]; then
        words=$(grep -oE ' -[^ ]+' <<<"$flags")
    elif [[ $previous == -* && $flag =~ [^\ ]+\|[^\ ]+ ]]; then
        words=${BASH_REMATCH[0]//|/ }
    elif [[ $previous == --camera ]]; then
        words='usb sim'
    elif [[ $previous != -* || $flag != *[A-Z]* ]]; then
        words=$(_handspan_commands "$help")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _handspan handspan handspand
