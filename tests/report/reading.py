"""A page read back as a reader sees it."""

from collections import defaultdict
from html.parser import HTMLParser

from uav_mdo.report._page import render_report


class Page(HTMLParser):
    """`text[id]` is the text of the verdict or of a section, and `labels` the text in the figures."""

    def __init__(self, results):
        super().__init__()
        self.html = render_report(results)
        self.tags, self.ids, self.labels, self.rows = [], [], [], []
        self.text, self.tone, self._place, self._within = defaultdict(str), None, "head", None
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append(tag)
        self.ids += [attributes["id"]] if "id" in attributes else []
        if tag in ("section", "nav") or attributes.get("id") in ("verdict", "warnings"):
            self._place = attributes.get("id", tag)
        if attributes.get("id") == "verdict":
            self.tone = attributes["class"]
        if tag == "tr":
            self.rows.append([])
        if tag in ("th", "td"):
            self.rows[-1].append("")
        if tag in ("th", "td", "text"):
            self._within = tag

    def handle_endtag(self, tag):
        self._within = None if tag == self._within else self._within

    def handle_data(self, data):
        data = data.replace("\u00a0", " ")
        if self._within == "text":
            self.labels.append(data)
            return
        self.text[self._place] += data
        if self._within:
            self.rows[-1][-1] += data

    def row(self, start):
        return next(row for row in self.rows if row[0].startswith(start))
