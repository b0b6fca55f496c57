"""Charts, as SVG."""
import math
from dataclasses import dataclass

from mmlab.markup import Markup, tag

WIDTH, HEIGHT = 500, 280
LEFT, RIGHT, TOP, FLOOR = 52, 484, 16, 240


@dataclass
class Point:
    utilization: float
    speed: float
    title: str  # shown on hover
    crossed: bool = False
    label: str = ""


def text(x: float, y: float, words: object, anchor: str = "middle") -> Markup:
    return tag("text", words, x=f"{x:.1f}", y=f"{y:.1f}", text_anchor=anchor)


def line(x1: float, y1: float, x2: float, y2: float, style: str) -> Markup:
    return tag("path", d=f"M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}", class_=style)


def chart(across: str, up: str, shapes: list[Markup]) -> Markup:
    return tag("svg", *shapes, text((LEFT + RIGHT) / 2, HEIGHT - 4, across),
               tag("g", text(0, 0, up), transform=f"translate(12 {(TOP + FLOOR) / 2}) rotate(-90)"),
               viewBox=f"0 0 {WIDTH} {HEIGHT}", role="img", aria_label=f"{up} against {across}")


def histogram(scores: list[float], most: float) -> Markup:
    counts = [0] * 10
    for score in scores:
        counts[min(9, int(10 * score / most))] += 1
    width = (RIGHT - LEFT) / 10
    shapes = [text(LEFT + width * at, FLOOR + 16, f"{most * at / 10:g}") for at in range(11)]
    for at, count in enumerate(counts):
        height = (FLOOR - TOP) * count / max(*counts, 1)
        shapes += [tag("rect", x=LEFT + width * at + 1, y=FLOOR - height, width=width - 2,
                       height=height, class_="bar"),
                   text(LEFT + width * (at + 0.5), FLOOR - height - 3, count or "")]
    return chart("score", "students", [line(LEFT, FLOOR, RIGHT, FLOOR, "grid"), *shapes])


def label_place(x: float, y: float, taken: list[tuple[float, float]]) -> tuple[float, float]:
    """Finds the nearest spot around a dot that is clear of `taken`, and adds it to `taken`."""
    around = ((x + reach * math.cos(turn * math.pi / 8), y + reach * math.sin(turn * math.pi / 8))
              for reach in range(12, WIDTH, 8) for turn in range(16))
    taken.append(next(spot for spot in around
                      if LEFT + 6 < spot[0] < WIDTH - 6 and 8 < spot[1] < FLOOR - 6 and all(
                          max(abs(spot[0] - left), abs(spot[1] - top) * 0.8) > 11.5
                          for left, top in taken)))
    return taken[-1]


def scatter(points: list[Point]) -> Markup:
    """Utilization against speed, on the log scale that speed is scored on."""
    powers = [math.log10(point.speed) for point in points] or [-1.0]
    low, high = min(powers) - 0.15, max(powers) + 0.15
    bottom = math.floor(min((point.utilization for point in points), default=0) * 10 - 0.1) / 10
    bottom = max(bottom, 0)

    def place(speed: float, utilization: float) -> tuple[float, float]:
        return (LEFT + (RIGHT - LEFT) * (math.log10(speed) - low) / (high - low),
                FLOOR - (FLOOR - TOP) * (utilization - bottom) / (1 - bottom))

    shapes = []
    steps = (1, 2, 5) if high - low > 1.2 else (1, 1.5, 2, 3, 5, 7)
    for speed in (step * 10.0 ** power for power in range(-6, 3) for step in steps):
        x = place(speed, 1)[0]
        if LEFT <= x <= RIGHT:
            shapes += [line(x, TOP, x, FLOOR, "grid"), text(x, FLOOR + 16, f"{speed:g}")]
    for tenth in range(round(bottom * 10), 11):
        y = place(1, tenth / 10)[1]
        shapes += [line(LEFT, y, RIGHT, y, "grid"), text(LEFT - 5, y + 4, f"{tenth * 10}%", "end")]
    taken = [place(point.speed, point.utilization) for point in points]
    for point in points:
        x, y = place(point.speed, point.utilization)
        if point.crossed:
            mark = [line(x - 4, y - 4, x + 4, y + 4, "cross"),
                    line(x - 4, y + 4, x + 4, y - 4, "cross")]
        else:
            mark = [tag("circle", cx=f"{x:.1f}", cy=f"{y:.1f}", r=4.5, class_="dot")]
        if point.label:
            at_x, at_y = label_place(x, y, taken)
            mark += [line(x, y, (x + 3 * at_x) / 4, (y + 3 * at_y) / 4, "leader"),
                     text(at_x, at_y + 4, point.label)]
        shapes.append(tag("g", tag("title", point.title), *mark))
    return chart("speed, against the yardstick's", "utilization", shapes)
