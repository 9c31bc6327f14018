# Switch these on with `pre-commit install`. They run the wltlang that is on your PATH.
# To read data outside the project, put `--allow FOLDER` after `--root .`
repos:
  - repo: local
    hooks:
      - id: wltlang-fmt
        name: wltlang fmt
        entry: wltlang fmt --root . --
        language: system
        files: \.wlt$
      # Every spec, whatever was edited: a change to data or to an include can break any of them.
      - id: wltlang-check
        name: wltlang check
        entry: sh -c 'git ls-files -z -- ":(glob)*.wlt" | xargs -0 -r wltlang check --root . --'
        language: system
        pass_filenames: false
        always_run: true
