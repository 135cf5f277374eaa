"""A student's notebook and prose as HTML in which nothing of theirs can run or load.

Maths becomes MathML here, so that the page needs neither a script nor a network for it.
"""

import html
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import nbformat
import nh3
from latex2mathml.converter import convert
from markupsafe import Markup
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments.formatters import HtmlFormatter

from ...engine.notebook import read_notebook
from ...engine.notebook.decoding import clean
from ..written.pictures import saved_cells

_MATHML = (
    "math mrow mi mn mo ms mtext mspace mfrac msqrt mroot mstyle mpadded mphantom msub msup "
    "msubsup munder mover munderover mtable mtr mtd menclose"
).split()
_MATH_ATTRIBUTES = {
    "display",
    "mathvariant",
    "stretchy",
    "fence",
    "form",
    "accent",
    "width",
    "columnalign",
}
_UNKNOWN_ALIGNMENTS = re.compile(r"(\\begin|\\end)\{(aligned|gather(ed)?|eqnarray)\*?\}")
_SHOWN = ("image/png", "image/jpeg", "text/html", "text/markdown", "text/plain")
_MAX_TEXT = 20_000


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        is_single = name.rstrip("*") in ("equation", "displaymath")
        return _mathml(body if is_single else rf"\begin{{{name}}}{body}\end{{{name}}}", "block")


def _mathml(latex: str, display: str) -> str:
    try:
        return convert(_UNKNOWN_ALIGNMENTS.sub(r"\1{align*}", latex), display=display)
    except Exception:  # it has no one error for what it cannot parse
        return f"<code>{html.escape(latex)}</code>"


def _markdown(source: str, attachments: Any = None) -> str:
    renderer = _Renderer(escape=True, exclude_anchor_links=True, attachments=attachments)
    try:
        return MarkdownWithMath(renderer=renderer).render(source)
    except Exception:  # such as an attachment that is gone
        return f"<pre>{html.escape(source)}</pre>"


def _allowed(tag: str, attribute: str, value: str) -> str | None:
    is_picture = re.match(r"data:image/(png|jpeg|gif);base64,", value)
    return value if attribute != "src" or is_picture else None


def _sanitised(page: str, classes: bool) -> Markup:
    attributes = dict.fromkeys(_MATHML, _MATH_ATTRIBUTES) | {"img": {"src", "alt"}}
    return Markup(
        nh3.clean(
            page,
            tags=(nh3.ALLOWED_TAGS - {"a", "area", "map"}) | set(_MATHML),
            attributes=attributes | {"*": {"class"} if classes else set()},
            attribute_filter=_allowed,
            url_schemes={"data"},
        )
    )


@lru_cache(maxsize=256)
def prose_html(source: str) -> Markup:
    return _sanitised(_markdown(source), classes=False)


@cache
def _exporter() -> HTMLExporter:
    return HTMLExporter(template_name="basic")


def notebook_html(data: bytes, name: str, helpers: Mapping[str, str]) -> Markup:
    """The notebook is rebuilt from what the grader read, so damaged metadata cannot matter."""
    saved = saved_cells(data)
    cells = []
    for cell in read_notebook(data, name).cells:
        original = saved[cell.number - 1] if cell.number <= len(saved) else {}
        if cell.is_code:
            node = nbformat.v4.new_code_cell(
                cell.source[: 10 * _MAX_TEXT], execution_count=cell.number
            )
            node.outputs = _outputs(original)
        else:
            # nbconvert's own Markdown leaves maths to MathJax, so this goes in as an output.
            node = nbformat.v4.new_code_cell("", metadata={"transient": {"remove_source": True}})
            text = _markdown(cell.source[: 10 * _MAX_TEXT], original.get("attachments"))
            node.outputs = [
                nbformat.v4.new_output(
                    "display_data", {"text/html": str(_sanitised(text, classes=False))}
                )
            ]
        cells.append(node)
    cells += [nbformat.v4.new_code_cell(f"# The file {n}\n\n{text}") for n, text in helpers.items()]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    return _sanitised(_exporter().from_notebook_node(notebook)[0], classes=True)


def _text(value: Any) -> str:
    return clean("".join(map(str, value)) if isinstance(value, list) else str(value))


def _outputs(cell: dict[str, Any]) -> list[Any]:
    outputs = []
    saved = cell.get("outputs")
    for output in saved[:50] if isinstance(saved, list) else []:
        if not isinstance(output, dict):
            continue
        if isinstance(output.get("data"), dict):
            data = {kind: _text(value) for kind, value in output["data"].items() if kind in _SHOWN}
            if "text/markdown" in data:
                data["text/html"] = _markdown(data.pop("text/markdown"))
            if (
                "text/html" in data
            ):  # alone first, so that an unclosed tag swallows nothing after it
                data["text/html"] = str(_sanitised(data["text/html"], classes=False))
        else:
            text = output.get("text") or f"{output.get('ename', '')}: {output.get('evalue', '')}"
            data = {"text/plain": _text(text)[:_MAX_TEXT]}
        if data:
            outputs.append(nbformat.v4.new_output("display_data", data))
    return outputs


def highlighting_css() -> str:
    return HtmlFormatter().get_style_defs(".highlight")
