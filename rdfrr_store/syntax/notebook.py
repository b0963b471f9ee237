"""HTML for Jupyter. Every function takes plain text, and escapes it."""

from collections.abc import Iterable, Sequence
from html import escape

from rdfrr_store.syntax.outline import outline

_LINES_SHOWN = 300
# Legible on a light and on a dark theme.
_COLOURS = {"given": "#2e9460", "lacking": "#d9534f", "derived": "#4a86d4"}
_CELL = 'style="text-align:left;white-space:pre-wrap"'


def html_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], caption: str, warnings: Sequence[str]
) -> str:
    body = "".join(_row("td", row) for row in rows)
    notes = "".join(f"<p><strong>{escape(warning)}</strong></p>" for warning in warnings)
    return _block(
        f"{notes}<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>"
        f"<p>{escape(caption)}</p>"
    )


def html_outline(text: str) -> str:
    lines = outline(text)
    shown = "\n".join(
        f'{escape(claim)}<span style="color:{_COLOURS[tone]}">{escape(remark)}</span>'
        for claim, remark, tone in lines[:_LINES_SHOWN]
    )
    note = f"<p>The first {_LINES_SHOWN} of {len(lines):,} lines; print() gives all.</p>"
    return _block(f"<pre>{shown}</pre>{note * (len(lines) > _LINES_SHOWN)}")


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag} {_CELL}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _block(html: str) -> str:
    """The classes keep MathJax from typesetting what lies between two dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
