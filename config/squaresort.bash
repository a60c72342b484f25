# shellcheck shell=bash
# Bash completion for squaresort and sqsort. The flags come from the command's own --help.

_squaresort_flags() {
  "$@" --help 2>/dev/null | grep -oE '^ {2}( {4})?(-[^ ]+ ?|\[ -[^ ]+ \])+' | grep -oE -- '--[a-z0-9-]+'
}

_sqsort() {
  local current=${COMP_WORDS[COMP_CWORD]}
  [[ $current == -* ]] || return # File names.
  mapfile -t COMPREPLY < <(compgen -W "$(_squaresort_flags "$1")" -- "$current")
}

_squaresort() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words
  # Bash splits --flag=value at the sign.
  if [[ $current == = ]]; then
    current=
  elif [[ $previous == = ]]; then
    previous=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  case $COMP_CWORD,$previous,$current in
    1,*) words='sort merge check gen plan --help --version' ;;
    *,--format,*) words=$(echo csv tsv jsonl parquet npy u8 i8 {u,i}{16,32,64}{,be} f{32,64}{,be} record: gensort lines) ;;
    *,--dist,*) words='uniform permutation binary range-n range-sqrt sorted reversed equal zipf' ;;
    *,--input-compression,* | *,--output-compression,*) words='auto none gzip zstd xz bzip2 lz4' ;;
    *,--shape,*) words='auto square' ;;
    *,--style,*) words='csv url log bed listing wide ascii' ;;
    *,--disk-type,*) words='ssd hdd auto' ;;
    *,--quote,*) words=none ;;
    *,--locale,*) words=$(locale -a 2>/dev/null) ;;
    *,--compress,*) words='yes no' ;;
    *,*,-*) words=$(_squaresort_flags "$1" "${COMP_WORDS[1]}") ;;
    *) return ;; # File names.
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if [[ ${COMPREPLY[*]} == record: ]]; then compopt -o nospace; fi
}

complete -o default -F _squaresort squaresort
complete -o default -F _sqsort sqsort
