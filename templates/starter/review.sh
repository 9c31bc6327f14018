#!/usr/bin/env bash
# Prints, as Markdown, the review of every spec between two revisions: review.sh BASE [HEAD]
# The specs are the .wlt files in the top folder. Keep files that are only included in a subfolder.
# Further arguments go to `wltlang diff`. Nothing outside this folder is read, but for those that
# you name with `--allow FOLDER`. A limit may name its spec: --fail-over 'canada.wlt: cohort.e > 1'
set -uo pipefail
start=$1 head=HEAD
shift
if [[ $# -gt 0 && $1 != -* ]]; then head=$1 && shift; fi
base=$(git merge-base --end-of-options "$start" "$head") || exit 2

options=(--root . --from "$base" --to "$head" --format markdown) limits=()
while [ $# -gt 0 ]; do
  case $1 in
    --fail-over) limits+=("$2") && shift ;;
    --fail-over=*) limits+=("${1#*=}") ;;
    *) options+=("$1") ;;
  esac
  shift
done

is_spec() {
  [[ $1 == *.wlt && $1 != */* ]]
}

# Those of the new revision, those deleted, and those moved, which go by their new name alone.
specs() {
  git ls-tree -z --name-only "$head" | while IFS= read -r -d '' name; do
    if is_spec "$name"; then printf '%s\0' "$name"; fi
  done
  git diff-tree -r -M -z --relative --name-status --diff-filter=DR "$base" "$head" -- |
    while IFS= read -r -d '' state && IFS= read -r -d '' old; do
      name=$old
      if [[ $state == R* ]]; then IFS= read -r -d '' name; fi
      if is_spec "$old"; then printf '%s\0' "$name"; fi
    done
}

status=0 judged=()
while IFS= read -r -d '' spec; do
  own=()
  for i in "${!limits[@]}"; do
    limit=${limits[i]#"$spec:"}
    if [[ $limit != *.wlt:* ]]; then own+=(--fail-over "$limit") && judged[i]=yes; fi
  done
  review=$(wltlang diff "${options[@]}" ${own[@]+"${own[@]}"} -- "$spec")
  code=$?
  # A broken version (2) is told in the review, and may be one that these commits mend.
  # But then no limit was checked, which must not pass.
  if [[ $code -eq 2 && -n $review && ${#own[@]} -eq 0 ]]; then code=0; fi
  if [ "$code" -gt "$status" ]; then status=$code; fi
  printf '%s\n\n' "$review"
done < <(specs | sort -zu)
for i in "${!limits[@]}"; do
  if [ -z "${judged[i]:-}" ]; then echo "No spec for the limit: ${limits[i]}" >&2 && status=2; fi
done
exit $status
