"""The colours and sizes that every plot shares. Sizes are in points."""

INK = "#1c2430"
ACCENT = "#1d4f91"
# From ACCENT_TINT through BEYOND_TINT to BEYOND each is darker, so they stay apart in grey.
ACCENT_TINT = "#8ea7c8"
ACCENT_WASH = "#e3ebf5"
BEYOND = "#9a3412"
BEYOND_TINT = "#c4704f"
GREY = "#5b6573"
GREY_TINT = "#b9bfc8"
GRID = "#e4e7eb"
PAPER = "#ffffff"

TEXT = 8.0
SMALL = 7.0
TINY = 6.0
HAIRLINE = 0.5
RULE = 0.8

SOLID: tuple[float, ...] = ()
DASHED = (4.0, 2.5)
DOTTED = (1.0, 1.8)
CHAIN = (7.0, 2.0, 1.0, 2.0)

PRINT_WIDTH = 468.0  # 165 mm, the text width of an A4 page
PAGE_WIDTH = 600.0
