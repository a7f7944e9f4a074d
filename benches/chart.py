"""Draws each system's time on each workload as bars on a logarithmic scale, in SVG."""

import math
from html import escape

from peers import Outcome

COLOURS = {"cairn": "#0072b2", "igraph": "#e69f00", "ladybug": "#cc79a7", "duckdb": "#009e73"}
WIDTH, LEFT, RIGHT, TOP = 760, 190, 110, 50
BAR, GAP = 14, 12


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(text)}</text>'


def draw(results: dict[str, dict[str, Outcome]]) -> str:
    """A pale bar is a system that gave no answer in the time or memory allowed."""
    times = [outcome.seconds for outcomes in results.values() for outcome in outcomes.values()]
    lowest, highest = math.floor(math.log10(min(times))), math.log10(max(times))
    height = TOP + len(times) * BAR + len(results) * GAP

    def place(seconds: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * (math.log10(seconds) - lowest) / (highest - lowest)

    title = "Time to deliver the paths (logarithmic; shorter is better)"
    parts = [f"<title>{title}</title>", '<rect width="100%" height="100%" fill="white"/>']
    parts.append(_text(10, 20, title, 'font-size="13" font-weight="bold"'))
    for power in range(lowest, math.floor(highest) + 1):
        x = place(10**power)
        tick = f"{10.0**power:g} s" if power >= 0 else f"{10.0 ** (power + 3):g} ms"
        parts.append(f'<path d="M{x:.0f} {TOP - 5}V{height - 5}" stroke="#ddd"/>')
        parts.append(_text(x, TOP - 10, tick, 'text-anchor="middle"'))
    y = TOP
    for workload, outcomes in results.items():
        parts.append(_text(10, y + BAR - 4, workload, 'font-weight="bold"'))
        for system, outcome in outcomes.items():
            end = place(outcome.seconds)
            paint = f'fill="{COLOURS[system]}" opacity="{0.3 if outcome.failure else 1}"'
            parts.append(f'<path d="M{LEFT} {y}H{end:.0f}v{BAR - 2}H{LEFT}z" {paint}/>')
            parts.append(_text(LEFT - 6, y + BAR - 4, system, 'text-anchor="end"'))
            parts.append(_text(end + 5, y + BAR - 4, str(outcome)))
            y += BAR
        y += GAP
    frame = f'width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="11"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *parts, "</svg>\n"])
