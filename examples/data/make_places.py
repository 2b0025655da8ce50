"""Writes places.csv: made-up places in towns, along roads and in the country, in no order.

Run it as `python3 examples/data/make_places.py`. The seed is fixed, so the file is always the same.
"""

import math
import random
from pathlib import Path

ROWS = 8000
WEST, SOUTH, EAST, NORTH = 10.0, 45.0, 18.0, 51.0
KINDS = ["cafe", "farm", "inn", "mill", "park", "school", "shop"]

Point = tuple[float, float]

# Only random() is promised to give the same numbers in every Python release.
draw = random.Random(2026).random


def anywhere() -> Point:
    return WEST + (EAST - WEST) * draw(), SOUTH + (NORTH - SOUTH) * draw()


def near(centre: Point, spread: float) -> Point:
    radius = spread * math.sqrt(-2 * math.log(1 - draw()))
    angle = math.tau * draw()
    return centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)


def place(towns: list[Point]) -> Point:
    index = int(len(towns) * draw() ** 1.5)
    town, setting = towns[index], draw()
    if setting < 0.45:
        return near(town, 0.3 / math.sqrt(1 + index / 3))
    if setting < 0.65:
        by_distance = sorted(towns, key=lambda other: math.dist(town, other))
        (x, y), along = by_distance[1 + int(3 * draw())], draw()
        on_road = town[0] + along * (x - town[0]), town[1] + along * (y - town[1])
        return near(on_road, 0.03)
    return anywhere()


def main() -> None:
    towns = [anywhere() for _ in range(24)]
    lines = ["id,lon,lat,kind"]
    while len(lines) <= ROWS:
        lon, lat = place(towns)
        if WEST <= lon <= EAST and SOUTH <= lat <= NORTH:
            kind = KINDS[int(len(KINDS) * draw())]
            lines.append(f"{len(lines):05},{lon:.5f},{lat:.5f},{kind}")
    text = "\n".join(lines) + "\n"
    Path(__file__).with_name("places.csv").write_bytes(text.encode())


if __name__ == "__main__":
    main()
