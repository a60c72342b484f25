# shellcheck shell=bash
# Bash completion for squaresort. The flags come from the command's own --help.

_squaresort() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words
  case $COMP_CWORD,$previous,$current in
    1,*) words='sort check gen plan --help --version' ;;
    *,--format,*) words='u8 u16 u32 u64 i8 i16 i32 i64 f32 f64 record: gensort lines' ;;
    *,--dist,*) words='uniform permutation binary range-n range-sqrt sorted reversed equal zipf' ;;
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
}

complete -o default -F _squaresort squaresort
