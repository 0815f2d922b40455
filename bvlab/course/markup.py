"""Markdown, code and TeX as HTML that needs no script: mathematics becomes MathML."""

import re
from html import escape, unescape
from itertools import pairwise
from typing import Any
from urllib.parse import urlsplit

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

CODE_STYLES: str = HtmlFormatter().get_style_defs("pre")
_TEX = re.compile(r"<[^>]*>|\$\$([^$]+)\$\$|\$([^$<]+)\$")

# Brackets stretch only where a mathematical font is installed, so the style sheet draws them.
_BRACKETED = re.compile(
    r"<mo[^>]*>&#x0005B;</mo><mtable((?:(?!<mtable).)*?</mtable>)<mo[^>]*>&#x0005D;</mo>"
)


def mathml(tex: str, *, block: bool = False) -> str:
    # The converter does not know `aligned`, which is an array of two columns.
    tex = tex.replace(r"\begin{aligned}", r"\begin{array}{rl}")
    tex = tex.replace(r"\end{aligned}", r"\end{array}")
    converted = convert(tex, display="block" if block else "inline")
    return _BRACKETED.sub(r'<mtable class="bracketed"\1', converted)


def python_html(code: str) -> str:
    return str(highlight(code, PythonLexer(), HtmlFormatter(nowrap=True)))


def typeset(html: str) -> str:
    """An output's $…$ as MathML, unless it asks to be left alone, as those with users' text do."""

    def replace(match: re.Match[str]) -> str:
        tex = match[1] or match[2]
        return mathml(unescape(tex), block=bool(match[1])) if tex else match[0]

    return html if "mathjax_ignore" in html else _TEX.sub(replace, html)


def markdown_html(text: str) -> str:
    """Headings get the anchors that JupyterLab gives them, and links to lessons lead to pages."""
    tokens = _MARKDOWN.parse(text)
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", following.content.replace(" ", "-"))
        for link in following.children or ():
            if link.type == "link_open" and not urlsplit(href := str(link.attrGet("href"))).scheme:
                link.attrSet("href", re.sub(r"\.ipynb(?=#|$)", ".html", href))
    return str(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def _fenced(code: str, language: str, _: str) -> str:
    return python_html(code) if language == "python" else escape(code)


def _formula(tex: str, options: dict[str, Any]) -> str:
    return mathml(tex, block=options["display_mode"])


_MARKDOWN = (
    MarkdownIt("commonmark", {"highlight": _fenced})
    .enable("table")
    .use(dollarmath_plugin, double_inline=True, allow_labels=False, renderer=_formula)
)
