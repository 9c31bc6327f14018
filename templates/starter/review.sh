#!/usr/bin/env bash
# Prints, as Markdown, the review of every spec between two revisions: review.sh BASE [HEAD]
# The specs are the .wlt files in the top folder. Keep files that are only included in a subfolder.
# Further arguments go to `wltlang diff`.
set -uo pipefail
head=${2:-HEAD}
base=$(git merge-base "$1" "$head") || exit 2
shift $(($# < 2 ? 1 : 2))

specs() {
  git ls-tree -z --name-only "$1" | tr '\0' '\n' | grep '\.wlt$'
}

status=0
while IFS= read -r spec; do
  review=$(wltlang diff --from "$base" --to "$head" --format markdown "$@" -- "$spec")
  code=$?
  # A broken version (2) is told in the review, and may be one that these commits mend.
  if [ "$code" -eq 1 ] || [ -z "$review" ]; then status=$code; fi
  printf '%s\n\n' "$review"
done < <({ specs "$base"; specs "$head"; } | sort -u)
exit $status
