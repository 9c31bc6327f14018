# Publishes what a pull request changes, and what that does to the results.
name: Review assumptions

on: pull_request

permissions:
  contents: read
  pull-requests: write

jobs:
  review:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          lfs: true
          submodules: recursive
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"

      # wltlang is in no package index, where anyone could take its name. Commit its wheel to
      # tools/, or set the repository variable WLTLANG_SOURCE to a wheel's URL or a git+https URL.
      - name: Install wltlang
        env:
          SOURCE: ${{ vars.WLTLANG_SOURCE }}
        run: |
          source=${SOURCE:-$(ls tools/wltlang-*.whl 2>/dev/null | tail -n 1)}
          case "$source" in
            */*) python -m pip install "$source" ;;
            *) echo "::error::Commit a wltlang wheel to tools/, or set the variable WLTLANG_SOURCE."; exit 1 ;;
          esac

      # To fail on a large move, add for example: --fail-over 'canada.wlt: cohort.ewf > 0.25'
      # For licensed data on the runner, add --allow FOLDER here and to the last step.
      - name: Review
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
          HEAD: ${{ github.event.pull_request.head.sha }}
        shell: bash
        run: bash .github/review.sh "$BASE" "$HEAD" | tee "$RUNNER_TEMP/review.md" >> "$GITHUB_STEP_SUMMARY"

      # A pull request from a fork may not comment. Its review is in the summary of this run.
      - name: Comment
        if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        run: |
          [ -s "$RUNNER_TEMP/review.md" ] || exit 0
          mark='<!-- wltlang review -->'
          # Whole lines only: a line that is cut could leave code open, to be read as Markdown.
          { echo "$mark"; LC_ALL=C awk '(size += length($0) + 1) > 60000 {
              print "\nThe rest is in the summary of this run."; exit } 1' "$RUNNER_TEMP/review.md"
          } > "$RUNNER_TEMP/comment.md"
          # Other workflows comment under the same name, so ours is known by its first line.
          issues="repos/$GITHUB_REPOSITORY/issues"
          own=$(gh api --paginate "$issues/$NUMBER/comments" --jq ".[] |
            select(.user.login == \"github-actions[bot]\" and (.body | startswith(\"$mark\"))) | .id")
          if [ -n "$own" ]; then
            gh api --silent --method PATCH "$issues/comments/${own##*[!0-9]}" -F "body=@$RUNNER_TEMP/comment.md"
          else
            gh api --silent --method POST "$issues/$NUMBER/comments" -F "body=@$RUNNER_TEMP/comment.md"
          fi

      # An error or a failed `expect` fails this step.
      - name: Check
        if: ${{ !cancelled() }}
        run: |
          git ls-files -z -- '*.wlt' | xargs -0 -r wltlang fmt --check --root . --
          git ls-files -z -- ':(glob)*.wlt' | xargs -0 -r -n 1 wltlang run --root . --
