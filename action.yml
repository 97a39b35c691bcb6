name: mechcheck
description: Check an Arbor mechanism catalogue, with a job summary and annotations
inputs:
  catalogue:
    description: A catalogue .so, or a folder of .mod files to build and check against its source
    required: true
  options:
    description: Further options for `mechcheck check`, separated by spaces
    default: ""
  arbor:
    description: The Arbor to install for building a folder, as a pip requirement
    default: arbor
runs:
  using: composite
  steps:
    - name: Install mechcheck
      shell: bash
      env:
        ARBOR: ${{ inputs.arbor }}
      run: |
        "$GITHUB_ACTION_PATH/scripts/install-dependencies"
        python3 -m venv "$RUNNER_TEMP/mechcheck"
        "$RUNNER_TEMP/mechcheck/bin/pip" install --quiet "$GITHUB_ACTION_PATH" "$ARBOR"
    - name: Check
      shell: bash
      env:
        CATALOGUE: ${{ inputs.catalogue }}
        OPTIONS: ${{ inputs.options }}
      run: |
        read -ra options <<<"$OPTIONS"
        status=0
        "$RUNNER_TEMP/mechcheck/bin/mechcheck" check "${options[@]}" --markdown "$RUNNER_TEMP/mechcheck.md" \
          --annotations - --junit mechcheck.xml --html mechcheck.html -- "$CATALOGUE" || status=$?
        if ((status < 2)); then cat "$RUNNER_TEMP/mechcheck.md" >>"$GITHUB_STEP_SUMMARY"; fi
        exit "$status"
