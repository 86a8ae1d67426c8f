"""The manual's links work, and its Markdown becomes the help pages without loss."""

import os
import re
from html import unescape

import pytest
from links import broken_links
from package import ROOT

from windmass.processing.manual import site
from windmass.processing.manual.blocks import Page

SOURCES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# What is left in a page's text where the converter does not know the Markdown.
UNCONVERTED = re.compile(
    r"`|\*\*|(?<!\w)\*\w|\][(\[:]|~~|(?<!\w)_+[^\W_]\S*_(?!\w)|<[a-z/!]|&\w+;"
    r"|^ *(?:[-*+>] |#|\||===|---)",
    re.MULTILINE,
)


def text_of(html):
    return unescape(re.sub(r"<[^>]*>", " ", html))


def unconverted(markdown):
    return UNCONVERTED.findall(text_of(re.sub(r"(?s)<code>.*?</code>", "x", Page(markdown).html)))


def test_every_link_anchor_and_image_of_the_markdown_resolves():
    assert broken_links(SOURCES) == []


def test_a_missing_file_image_or_anchor_is_found(tmp_path):
    markdown = "# Top\n\n[a](#top) [b](#end) [c](none.md) ![d](none.png) [e](https://example.org)\n"
    (tmp_path / "page.md").write_text(markdown)
    (tmp_path / "page.html").write_text(Page(markdown).html)
    assert [len(broken_links([page])) for page in tmp_path.iterdir()] == [3, 3]


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.name)
def test_a_page_keeps_its_words_and_shows_no_markdown(source):
    markdown = source.read_text("utf-8")
    html = Page(markdown).html
    assert unconverted(markdown) == []
    shown = re.sub(r"(?:!\[[^\]]*)?\]\((?:[^()\s]|\(\S*?\))+\)|```\w*", " ", markdown)
    assert re.findall(r"[^\W\d]+", text_of(html)) == re.findall(r"[^\W\d]+", shown)
    for table in re.findall(r"(?s)<table>\n(.*?)\n</table>", html):
        assert len({row.count("</t") for row in table.splitlines()}) == 1, table


@pytest.mark.parametrize(
    "markdown", ["_word_", "[text][1]", "<br>", "~~old~~", "+ item", "Title\n===", "| no | rule |"]
)
def test_markdown_that_the_converter_lacks_is_noticed(markdown):
    assert unconverted(markdown)


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("**A *b* c**", "<strong>A <em>b</em> c</strong>"),
        ("u\\* `*x* <y>`", "u* <code>*x* &lt;y&gt;</code>"),
        ("2 * 3 * 4 <script> &", "2 * 3 * 4 &lt;script&gt; &amp;"),
        ("[*Two\nlines*](a.md#b)", '<a href="a.html#b"><em>Twolines</em></a>'),
        ("[web](https://example.org/a.md)", '<a href="https://example.org/a.md">web</a>'),
        ('![A "map"](images/a.png)', '<img src="images/a.png" alt="A &quot;map&quot;">'),
        ("## The `.wrg`, in 2-D", 'id="the-wrg-in-2-d"'),
        ("## A\n## A", '<h2 id="a">A</h2><h2 id="a-1">A</h2>'),
        ("| a | b |\n|---|---|\n| | x \\| y |", "<tr><td></td><td>x | y</td></tr>"),
        ("2. a\n   - b\n3. c", '<ol start="2"><li><p>a</p><ul><li><p>b</p></li></ul></li><li>'),
        ("1. a\n\n   ```sh\n   b\n   ```", "<li><p>a</p><pre><code>b</code></pre></li>"),
        ("```sh\n# a\n\n- <b>\n```", "<pre><code># a- &lt;b&gt;</code></pre>"),
        ("> a\n> b", "<blockquote><p>ab</p></blockquote>"),
    ],
)
def test_markdown_becomes_html(markdown, html):
    assert html in Page(markdown).html.replace("\n", "")


def test_the_help_of_a_clone_follows_its_sources(tmp_path):
    clone, built = tmp_path / "clone", tmp_path / "help"
    for name in ("README.md", "LICENSE", "resources/help.css", "docs/page.md"):
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        (clone / name).write_text("# Old")
    site.refresh(clone, built)
    page = built / "docs" / "page.html"
    os.utime(page, (0, 0))
    site.refresh(clone, built)
    assert page.stat().st_mtime == 0
    (clone / "docs" / "page.md").write_text("# New")
    os.utime(clone / "docs" / "page.md", (1, 1))
    site.refresh(clone, built)
    assert "<title>New</title>" in page.read_text()
