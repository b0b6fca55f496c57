"""make compare: every design and policy on the scored traces, as a table and as a page."""
import itertools
import string
from dataclasses import dataclass, replace

from mmlab import config
from mmlab.charts import Point, scatter
from mmlab.errors import Problem
from mmlab.files import temporary
from mmlab.kit import DESIGNS, REFERENCE, Course, Json, on_all_cores
from mmlab.markup import Markup, page, section, table, tag
from mmlab.progress import Progress

# The designs keep no course's format or policy, and have none of the optional parts.
ANY_DESIGN = {"layout": "any", "fit": "any", "list_order": "any", "split": "any",
              "bad_frees": "off", "calloc": "off"}
POLICIES = {
    "FIT": {"FIRST_FIT": "first fit", "NEXT_FIT": "next fit", "BEST_FIT": "best fit",
            "WORST_FIT": "worst fit"},
    "ORDER": {"LIFO": "LIFO", "ADDRESS_ORDER": "address order"},
    "SPLIT": {"LOW_END": "low end", "HIGH_END": "high end"},
}


@dataclass
class Measurement:
    letter: str
    name: str
    result: Json


def allocators() -> dict[str, str]:
    """The source of each allocator, by name."""
    sources = {"the reference": REFERENCE.read_text(encoding="utf-8")}
    for path in sorted(DESIGNS.glob("*.c")):
        sources[path.stem.replace("_", " ")] = path.read_text(encoding="utf-8")
    explicit = sources.pop("explicit list")
    for choice in itertools.product(*(options.items() for options in POLICIES.values())):
        defines = "".join(f"#define {macro} {value}\n"
                          for macro, (value, _) in zip(POLICIES, choice))
        sources["explicit: " + ", ".join(words for _, words in choice)] = defines + explicit
    return sources


def measure(course: Course, name: str, source: str) -> Json:
    with temporary({"mm.c": source.encode()}) as folder:
        run = course.run("--full-timing", "mm.c", cwd=folder)
    if run.status != 0:
        raise Problem(f"{name} does not pass:\n{run.output}{run.errors}")
    return run.result


def run_all(course: Course) -> list[Measurement]:
    course.describe()  # A bad config is refused once, and not once for each allocator.
    settings = config.settings_in(course.config.read_bytes()) | ANY_DESIGN
    sources = allocators()
    progress = Progress(len(sources))
    found = []
    with temporary(config.copy_of(course.config, settings)) as folder, on_all_cores() as pool:
        course = replace(course, config=folder / config.NAME)
        results = pool.map(lambda name: measure(course, name, sources[name]), sources)
        for name, result in zip(sources, results):
            found.append((name, result))
            progress.advance()
    found.sort(key=lambda one: (-round(one[1]["utilization"], 3), -one[1]["speed"]))
    measurements = [Measurement(letter, *one)
                    for letter, one in zip(string.ascii_letters.swapcase(), found)]
    if not measurements[0].result["speed"]:
        raise Problem("this config measures no trace, so there is nothing to compare")
    return measurements


def figures(measurement: Measurement) -> list[str]:
    return [measurement.letter, measurement.name, f"{measurement.result['utilization']:.1%}",
            f"{measurement.result['speed']:.3f}"]


def as_text(measurements: list[Measurement]) -> str:
    rows = [["", "allocator", "utilization", "speed"], *map(figures, measurements)]
    return "".join(f"{a:2} {b:46} {c:>11} {d:>7}\n" for a, b, c, d in rows)


def plot(title: str, measured: list[tuple[Measurement, Json]]) -> Markup:
    tightest = max(measured, key=lambda pair: float(pair[1]["utilization"]))[0]
    fastest = max(measured, key=lambda pair: float(pair[1]["speed"]))[0]
    points = [Point(own["utilization"], own["speed"],
                    f"{measurement.name}: {own['utilization']:.1%}, {own['speed']:.3f}",
                    label=measurement.letter)
              for measurement, own in measured]
    return section(title, scatter(points),
                   tag("small", f"Tightest: {tightest.name}. Fastest: {fastest.name}."))


def as_page(measurements: list[Measurement]) -> bytes:
    each_trace = [plot(trace["name"], [(measurement, measurement.result["traces"][at])
                                       for measurement in measurements])
                  for at, trace in enumerate(measurements[0].result["traces"]) if trace["speed"]]
    key = table(["", "Allocator", "Utilization", "Speed"], map(figures, measurements))
    fastest = max(measurements, key=lambda one: float(one.result["speed"]))
    answer = " ".join("{} {}, at {} and a speed of {}.".format(words, *figures(one)[1:])
                      for words, one in [("The tightest is", measurements[0]),
                                         ("The fastest is", fastest)])
    return page("Designs and policies, side by side", tag("p", tag("b", answer)),
                tag("p", "Utilization is the most live payload over the heap's size. Speed is "
                         "against the yardstick, a fixed allocator that keeps a list for each size "
                         "and never merges: 0.1 is ten times as slow. The top right is best."),
                tag("div", plot("All scored traces", [(one, one.result) for one in measurements]),
                    tag("div", section("Key, tightest first", key), class_="key"), *each_trace,
                    class_="plots"))
