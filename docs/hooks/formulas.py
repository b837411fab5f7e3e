"""Typeset formulas as MathML while the site is built, so that the reader needs no script."""

import html
import logging
import re

from latex2mathml.converter import convert

log = logging.getLogger("mkdocs.hooks.formulas")

# What the arithmatex extension makes of `$...$` (a span) and `$$...$$` (a div).
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)


def on_page_content(content, page, **_):
    def typeset(match):
        tag, latex = match[1], html.unescape(match[2])
        mathml = convert(latex, display="block" if tag == "div" else "inline")
        for command in re.findall(r"\\[a-zA-Z]+", mathml):  # the converter passes these through
            log.warning(f"{page.file.src_uri}: cannot typeset {command} in {latex.strip()}")
        return f'<{tag} class="arithmatex">{mathml}</{tag}>'

    return FORMULA.sub(typeset, content)
