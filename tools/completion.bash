# Bash completion for glauca. Commands, options and shipped names come from the program itself.
_glauca() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} choices='' kind=''
    if [ "$COMP_CWORD" -eq 1 ]; then
        choices="$("$program" --help | sed -n 's/^  \([a-z]*\) .*/\1/p') --help --version"
    elif [[ $word == -* ]]; then
        choices="$("$program" "$command" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p') --help"
    else
        case $previous in
        run | truth | simulate | tune | tac | advise) kind=Studies ;;
        --config) kind=Fits ;;
        prior) kind=Priors ;;
        copy) kind='[A-Z]' ;;
        --model) choices="schaefer pella fox" ;;
        --engine) choices=$("$program" fit --help | sed -n '/^  --engine/{s/.*://;s/,//g;p}') ;;
        esac
        [ -z "$kind" ] || choices=$("$program" copy | sed -n "/^$kind/{n;s/,//g;p}")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
    if [ -n "$kind" ] && [ "$previous" != copy ]; then
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -o plusdirs -X '!*.ini' -- "$word")
    fi
}
complete -o default -o filenames -F _glauca glauca
