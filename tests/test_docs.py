import re

import pytest

from tests.truth import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def links_of(page):
    """The file and the heading of each link within the repository."""
    links = (link.partition("#") for link in re.findall(r"\]\(([^)\s]+)\)", prose_of(page)) if "://" not in link)
    return [((page.parent / path).resolve() if path else page, heading) for path, _, heading in links]


def headings_of(page):
    titles = re.findall(r"^#+ (.*)", prose_of(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    assert not [
        (file, heading)
        for file, heading in links_of(page)
        if not file.exists() or (heading and heading not in headings_of(file))
    ]


def test_every_page_and_picture_is_linked_to():
    linked = {file for page in PAGES for file, _ in links_of(page) if file != page}
    assert not {*PAGES[1:], *(ROOT / "docs" / "images").iterdir()} - linked


def test_the_pages_that_the_source_names_exist():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "fsdcore").rglob("*.py"))
    named = {name for source in sources for name in re.findall(r"docs/[\w/]+\.md", source)}
    assert not [name for name in named if not (ROOT / name).exists()]


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`([\w/]+\.(?:py|js))`", prose_of(ROOT / "docs" / "reference" / "architecture.md"))
    folders = (ROOT, ROOT / "fsdcore", ROOT / "fsdcore" / "solvers")
    assert named and not [name for name in named if not any((folder / name).exists() for folder in folders)]
