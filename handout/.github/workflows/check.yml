# If this folder is a repository on GitHub, each push runs "make check".
name: check
on: push
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - name: Install the 32-bit libraries, if the course needs them
        run: |
          if grep -q '^pointer_size = 4' grader/course.ini; then
            sudo apt-get update && sudo apt-get install -y gcc-multilib
          fi
      - run: make check
