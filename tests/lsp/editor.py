"""An editor: pygls's protocol client, talking to `wltlang lsp` in a process of its own."""

import asyncio
import itertools
import re
import sys
from collections import defaultdict
from pathlib import Path

from lsprotocol import types
from pygls.lsp.client import LanguageClient
from pygls.uris import to_fs_path

CURSOR = "¦"


def utf16(text):
    return len(text.encode("utf-16-le")) // 2


class Editor:
    def __init__(self, *options):
        self.loop = asyncio.new_event_loop()
        self.client = LanguageClient("editor", "1")
        self.published = defaultdict(asyncio.Queue)
        self.messages, self.texts, self.versions = [], {}, itertools.count(1)

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            self.published[params.uri].put_nowait(params)

        @self.client.feature(types.WINDOW_SHOW_MESSAGE)
        def shown(params):
            self.messages.append(params.message)

        self.wait(self.client.start_io(sys.executable, "-m", "wltlang", "lsp", *options))
        start = types.InitializeParams(types.ClientCapabilities())
        self.capabilities = self.wait(self.client.initialize_async(start)).capabilities
        self.client.initialized(types.InitializedParams())

    def wait(self, awaitable):
        return self.loop.run_until_complete(asyncio.wait_for(awaitable, 120))

    def stop(self):
        self.wait(self.client.shutdown_async(None))
        self.client.exit(None)
        self.wait(self.client.stop())
        self.loop.close()

    def type(self, path, text):
        """Opens or edits a file without saving it, and gives the position of the cursor."""
        uri = path if isinstance(path, str) else path.as_uri()
        self.version, (before, _, after) = next(self.versions), text.partition(CURSOR)
        if uri in self.texts:
            document = types.VersionedTextDocumentIdentifier(version=self.version, uri=uri)
            change = types.TextDocumentContentChangeWholeDocument(before + after)
            params = types.DidChangeTextDocumentParams(document, [change])
            self.client.text_document_did_change(params)
        else:
            item = types.TextDocumentItem(uri, "wlt", self.version, before + after)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[uri], self.published[uri] = before + after, asyncio.Queue()
        position = types.Position(before.count("\n"), utf16(before.rpartition("\n")[2]))
        return {"text_document": types.TextDocumentIdentifier(uri), "position": position}

    def close_all(self):
        for uri in self.texts:
            params = types.DidCloseTextDocumentParams(types.TextDocumentIdentifier(uri))
            self.client.text_document_did_close(params)
        self.texts.clear()

    def next_problems(self, path):
        uri = path if isinstance(path, str) else path.as_uri()
        return list(self.wait(self.published[uri].get()).diagnostics)

    def ask(self, request, params):
        return self.wait(getattr(self.client, f"text_document_{request}_async")(params))

    def offered(self, path, text):
        items = self.ask("completion", types.CompletionParams(**self.type(path, text)))
        return [item.label for item in items]

    def renamed(self, path, text, name):
        """Each file's text after the rename."""
        edit = self.ask("rename", types.RenameParams(**self.type(path, text), new_name=name))
        return {Path(to_fs_path(u)).name: self.applied(u, e) for u, e in edit.changes.items()}

    def applied(self, uri, edits):
        text = self.texts.get(uri) or Path(to_fs_path(uri)).read_text("utf-8")
        lines, units = re.split("(?<=\n)", text), text.encode("utf-16-le")

        def at(position):
            return 2 * (utf16("".join(lines[: position.line])) + position.character)

        for edit in sorted(edits, key=lambda edit: -at(edit.range.start)):
            new = edit.new_text.encode("utf-16-le")
            units = units[: at(edit.range.start)] + new + units[at(edit.range.end) :]
        return units.decode("utf-16-le")
