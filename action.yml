name: restcompat
description: Fails when the canonical API files are stale, or when a pull request breaks the API.

inputs:
  project:
    description: The folder that holds restcompat.yaml.
    default: "."
  against:
    description: The ref to compare with. By default the base of the pull request; on other events, none.
    default: ""
  level:
    description: The level for the comparison with that ref. By default the project's own.
    default: ""
  fail-on:
    description: incompatible, or risky.
    default: incompatible
  extras:
    description: Extras to install, such as grpc.
    default: ""

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: "3.13"
        # The project's own interpreter must stay first on the PATH: it is the one that imports an app.
        update-environment: false

    # Inputs reach the scripts as variables, so that no branch name can become code.
    - name: Install restcompat
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        EXTRAS: ${{ inputs.extras }}
      run: |
        "$PYTHON" -m venv "$RUNNER_TEMP/restcompat"
        bin="$RUNNER_TEMP/restcompat/bin"
        [ -d "$bin" ] || bin="$RUNNER_TEMP/restcompat/Scripts"
        cd "$GITHUB_ACTION_PATH"
        "$bin/python" -m pip install --quiet --disable-pip-version-check ".${EXTRAS:+[$EXTRAS]}"
        echo "RESTCOMPAT=$bin/restcompat" >> "$GITHUB_ENV"

    - name: Check the API
      shell: bash
      env:
        PROJECT: ${{ inputs.project }}
        AGAINST: ${{ inputs.against }}
        LEVEL: ${{ inputs.level }}
        FAIL_ON: ${{ inputs.fail-on }}
      run: |
        against="${AGAINST:-${GITHUB_BASE_REF:+origin/$GITHUB_BASE_REF}}"
        # Breaks come first: they matter most, and stale files would only repeat their annotations.
        if [ -n "$against" ]; then
          "$RESTCOMPAT" check "--project=$PROJECT" "--against=$against" "--fail-on=$FAIL_ON" \
            ${LEVEL:+"--level=$LEVEL"} --format github
        fi
        "$RESTCOMPAT" check "--project=$PROJECT" --level equivalent --format github
