"""mmtrace generate."""
import hashlib

from helpers.kit import BUILD, ROOT, run

# It uses every statement. Stored results depend on the bytes that it gives: never update them.
EVERYTHING = """
pool a fixed 3 8..200
pool b uniform 1..5000
pool c skewed 4..70000
repeat 200..300
  alloc a 1..4
  alloc b 1
  chance 20..40%
    alloc c 2
    grow c 10..50% random
  end
  grow a 1..30 newest
  shrink b 5..60% oldest
  shrink a 3 random
  free a 0..2 oldest
  free b 10% newest
  free c 0..1 random
end
"""


def generate(*words):
    done = run(BUILD / "mmtrace", "generate", *words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_recipe_and_a_seed_always_give_the_same_bytes(desk):
    trace = generate("--seed", "fixed for good", desk.write("all.recipe", EVERYTHING))
    assert hashlib.sha256(trace.encode()).hexdigest() == (
        "0b5fc185ee1a6c65a444a038bcc4c2b999d037ce55f05760ed4c6b6447c7f304")


def test_the_seed_moves_the_workload():
    recipe = ROOT / "traces/workloads/03-tree.recipe"
    assert generate(recipe) == generate("--seed", "public", recipe)
    assert generate(recipe) != generate("--seed", "other", recipe)


def test_a_recipe_grades_as_its_trace_does(desk):
    recipe = ROOT / "traces/workloads/10-cache.recipe"
    generate("-o", desk.folder / "cache.rep", recipe)
    first, second = desk.check(None, "--traces", recipe, "--traces", "cache.rep").result["traces"]
    assert first["ops"] > 1000 and {**first, "name": ""} == {**second, "name": ""}
