# shellcheck shell=bash
# Bash completion for squaresort. The flags come from the command's own --help.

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
    *,--format,*) words=$(echo csv tsv npy u8 i8 {u,i}{16,32,64}{,be} f{32,64}{,be} record: gensort lines) ;;
    *,--dist,*) words='uniform permutation binary range-n range-sqrt sorted reversed equal zipf' ;;
    *,--input-compression,* | *,--output-compression,*) words='auto none gzip zstd xz bzip2 lz4' ;;
    *,--shape,*) words='auto square' ;;
    *,--style,*) words='csv url log' ;;
    *,--disk-type,*) words='ssd hdd auto' ;;
    *,--compress,*) words='yes no' ;;
    *,*,-*)
      words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -E '^ {2}-' | grep -oE -- '--[a-z-]+')
      ;;
    *) return ;; # File names.
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if [[ ${COMPREPLY[*]} == record: ]]; then compopt -o nospace; fi
}

complete -o default -F _squaresort squaresort
