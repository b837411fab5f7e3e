"""Make links that leave docs/, such as `../examples/demo.py`, work on the site.

Each file that is linked to is added to the site, under repository/. A script or a Markdown file
becomes a page, and any other file is there to download.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).parents[2]
FOLDER = "repository"
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")
SCRIPT_PAGE = "# {path}\n\n````python\n{text}````\n"


def on_files(files, config):
    pages = [(file, f"docs/{file.src_uri}") for file in files.documentation_pages()]

    def add(path):
        source, uri = ROOT / path, _uri(path)
        if uri.endswith(".md"):
            text = source.read_text(encoding="utf-8")
            content = SCRIPT_PAGE.format(path=path, text=text) if source.suffix == ".py" else text
        else:
            content = source.read_bytes()
        file = File.generated(config, uri, content=content, inclusion=InclusionLevel.NOT_IN_NAV)
        files.append(file)
        if source.suffix == ".md":
            pages.append((file, path))

    def redirected(link, page, page_path):
        path = posixpath.normpath(posixpath.join(posixpath.dirname(page_path), link))
        if path.startswith("../") or not (ROOT / path).is_file():
            return link  # MkDocs reports it
        if not path.startswith("docs/") and files.get_file_from_path(_uri(path)) is None:
            add(path)
        return posixpath.relpath(_uri(path), posixpath.dirname(page.src_uri) or ".")

    while pages:
        page, page_path = pages.pop()
        page.content_string = RELATIVE_LINK.sub(
            lambda link, page=page, path=page_path: redirected(link[0], page, path),
            page.content_string,
        )


def _uri(path):
    """Where the file with this path in the repository is among the site's sources."""
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    return f"{FOLDER}/{path}.md" if path.endswith(".py") else f"{FOLDER}/{path}"
