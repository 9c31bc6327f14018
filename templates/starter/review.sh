#!/usr/bin/env bash
# Prints, as Markdown, the review of every spec between two revisions: review.sh BASE [HEAD]
# The specs are the .wlt files in the top folder. Keep files that are only included in a subfolder.
# Further arguments go to `wltlang diff`. Nothing outside this folder is read, but for those that
# you name with `--allow FOLDER`.
set -uo pipefail
head=${2:-HEAD}
base=$(git merge-base --end-of-options "$1" "$head") || exit 2
shift $(($# < 2 ? 1 : 2))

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

status=0
while IFS= read -r -d '' spec; do
  review=$(wltlang diff --root . --from "$base" --to "$head" --format markdown "$@" -- "$spec")
  code=$?
  # A broken version (2) is told in the review, and may be one that these commits mend.
  if [ "$code" -eq 1 ] || [ -z "$review" ]; then status=$code; fi
  printf '%s\n\n' "$review"
done < <(specs | sort -zu)
exit $status
