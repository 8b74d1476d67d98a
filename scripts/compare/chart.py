"""The comparisons as a bar chart and as heat maps, in SVG."""

import math
from html import escape

LEFT, WIDTH, ROW, TOP = 130, 470, 24, 34


def draw(bars: list[tuple[str, str, float]]) -> str:
    """Each bar is a workload, its peer, and how many times faster antidiag is. The scale is logarithmic."""
    ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100, 200) if tick < 2.5 * max(ratio for _, _, ratio in bars)]
    bottom = TOP + ROW * len(bars)

    def x(ratio: float) -> float:
        return round(LEFT + WIDTH * math.log(max(ratio, 1)) / math.log(max(ticks[-1], 2)), 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {bottom + 26}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text x="{LEFT}" y="20" font-weight="bold">Times faster than the peer, on one thread</text>',
    ]
    for tick in ticks:
        parts.append(f'<path d="M{x(tick)} {TOP}V{bottom}" stroke="#dde3ea"/>')
        parts.append(f'<text x="{x(tick)}" y="{bottom + 16}" text-anchor="middle" fill="#5b6877">{tick}x</text>')
    for row, (workload, peer, ratio) in enumerate(bars):
        y = TOP + ROW * row
        parts.append(f'<text x="{LEFT - 8}" y="{y + 16}" text-anchor="end">{escape(workload)}</text>')
        parts.append(f'<rect x="{LEFT}" y="{y + 4}" width="{x(ratio) - LEFT:.1f}" height="16" fill="#1f6fb2"/>')
        parts.append(f'<text x="{x(ratio) + 6:.1f}" y="{y + 16}">{ratio:.1f}x {escape(peer)}</text>')
    return "\n".join([*parts, "</svg>\n"])


def heat_maps(tables: dict[str, list[list[float]]], columns: list[str], rows: list[str]) -> str:
    """One map for each table of ratios, two abreast. Blue is faster than the peer, and orange slower."""
    cell_width, cell_height = 50, 24
    width, height = 56 + cell_width * len(columns), 62 + cell_height * len(rows)
    box = f"0 0 {2 * width + 8} {height * math.ceil(len(tables) / 2)}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" font-family="sans-serif" font-size="12" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="#fff"/>',
    ]
    for place, (title, table) in enumerate(tables.items()):
        left, top = 56 + width * (place % 2), 28 + height * (place // 2)
        parts.append(f'<text x="{left}" y="{top - 8}" font-weight="bold" text-anchor="start">{escape(title)}</text>')
        for column, name in enumerate(columns):
            parts.append(
                f'<text x="{left + cell_width * (column + 0.5)}" y="{top + cell_height * len(rows) + 16}">{name}</text>'
            )
        for row, (name, ratios) in enumerate(zip(rows, table, strict=True)):
            y = top + cell_height * row
            parts.append(f'<text x="{left - 6}" y="{y + 16}" text-anchor="end">{name}</text>')
            for column, ratio in enumerate(ratios):
                x, strength = left + cell_width * column, min(1.0, 0.08 + abs(math.log(ratio)) / math.log(100))
                colour = f'fill="{"#1f6fb2" if ratio >= 1 else "#c8501e"}" fill-opacity="{strength:.2f}"'
                parts.append(f'<rect x="{x}" y="{y}" width="{cell_width - 1}" height="{cell_height - 1}" {colour}/>')
                ink, text = "#fff" if strength > 0.65 else "#000", f"{ratio:.1f}" if ratio < 10 else f"{ratio:.0f}"
                parts.append(f'<text x="{x + cell_width / 2}" y="{y + 16}" fill="{ink}">{text}</text>')
    return "\n".join([*parts, "</svg>\n"])
