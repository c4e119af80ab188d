name: eo
description: Puts eo on the PATH, and checks the EO files of the repository with it.

inputs:
  args:
    description: The arguments of eo, parted by spaces. With none, eo is only installed.
    default: check --format github
  working-directory:
    description: The folder to run eo in.
    default: .
  packages:
    description: >-
      The URL of a folder with the files that `cargo xtask dist` writes. By default it is the release that
      the action's tag names. When the action is used at anything but a tag, eo is built from its sources.
    default: ""

runs:
  using: composite
  steps:
    - shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: bash "$GITHUB_ACTION_PATH/packaging/action.sh"
      env:
        EO_ARGS: ${{ inputs.args }}
        EO_PACKAGES: ${{ inputs.packages }}
        EO_REPOSITORY: ${{ github.action_repository }}
        EO_REF: ${{ github.action_ref }}
