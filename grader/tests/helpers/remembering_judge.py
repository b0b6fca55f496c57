"""mmlab, with a judge that answers each different question only once in a test session.

The tests of paperwork hand in the same two files hundreds of times. With conftest.py's fixture
`remembering_judge`, make runs this program in place of mmlab's launcher. The answers are the real
judge's, and are kept in the folder $JUDGE_MEMORY.

A config is known by its text. So this does not suit a test that changes a file which its config
names, or the machine, or that looks at the secret seed: here every class gets the same one.
"""
import hashlib
import os
import pickle
import secrets
import sys
import tempfile
from pathlib import Path

MEMORY = Path(os.environ["JUDGE_MEMORY"])


def remembering(real_run):
    def run(course, *words, cwd=None):
        files = sorted(path for path in cwd.iterdir() if path.is_file()) if cwd else []
        question = [course.config.read_bytes(), course.layout, course.traces, course.seed,
                    course.compiler, words, [(path.name, path.read_bytes()) for path in files]]
        kept = MEMORY / hashlib.sha256(repr(question).encode()).hexdigest()
        if kept.exists():
            return pickle.loads(kept.read_bytes())
        answer = real_run(course, *words, cwd=cwd)
        if answer.status in (0, 1):  # An error is worth another try.
            with tempfile.NamedTemporaryFile(dir=MEMORY, delete=False) as file:
                pickle.dump(answer, file)
            os.replace(file.name, kept)
        return answer
    return run


def main():
    # The launcher keeps no bytecode, and so compiles all of mmlab at each start.
    sys.pycache_prefix, sys.dont_write_bytecode = str(MEMORY / "bytecode"), False
    from mmlab import __main__ as mmlab

    mmlab.Course.run = remembering(mmlab.Course.run)
    secrets.token_hex = lambda length: "5e" * length
    del sys.argv[1]  # the launcher
    return mmlab.main()


if __name__ == "__main__":
    sys.exit(main())
