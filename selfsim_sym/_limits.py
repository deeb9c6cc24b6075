"""Sizes past which a request is refused at once. docs/input.md lists them."""

MAX_LEVEL = 100_000
MAX_DIGITS = 10_000
MAX_GRID_POINTS = 100_000
