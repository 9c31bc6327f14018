"""What a page holds, by Python's own HTML parser."""

from collections import defaultdict
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags = defaultdict(list)  # the attributes of each
        self.texts = defaultdict(list)  # all the text within each
        self._open = []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags[tag].append(dict(attributes))
        if tag != "meta":
            self.texts[tag].append("")
            self._open.append((tag, len(self.texts[tag]) - 1))

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        for tag, index in self._open:
            self.texts[tag][index] += data
