"""The language server: each request of the protocol, handed to the module that answers it."""

import asyncio
import gc
import os
import threading
from concurrent.futures import Future
from pathlib import Path
from urllib.parse import quote

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from wltlang.compiler import Compiled
from wltlang.compiler.spec import Definition, Scenario, located
from wltlang.diagnostics import Diagnostic, Span, WltError
from wltlang.grammar import syntax as s
from wltlang.grammar.formatter import formatted
from wltlang.grammar.root import may_read
from wltlang.lsp import navigation, renaming
from wltlang.lsp.checking import Checker
from wltlang.lsp.completion import offers
from wltlang.lsp.positions import Positions
from wltlang.lsp.problems import problems_in
from wltlang.lsp.project import Project, path_of
from wltlang.lsp.uses import Use
from wltlang.version import __version__

_GATHERING = 0.002  # seconds for edits that are already on their way, to be answered as one
_PAUSE = 0.3  # seconds without an edit, after which the data are checked


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("wltlang", __version__, types.TextDocumentSyncKind.Full)
        self.project, self.checker = Project(), Checker()
        self.uris: dict[Path, str] = {}  # of the open files, as the editor spells them
        self.shown: dict[Path, list[types.Diagnostic]] = {}  # since each file's last edit
        self.checked: dict[Path, Compiled] = {}  # what each was last checked as, data and all
        self._refresh: asyncio.Task[None] | None = None
        self._checking = threading.Lock()

    @property
    def positions(self) -> Positions:
        return Positions(self.workspace.position_encoding or "utf-16")

    def uri(self, path: Path) -> str:
        return self.uris.get(path) or from_fs_path(str(path)) or ""

    def locate(self, span: Span) -> types.Location:
        return types.Location(self.uri(path_of(span.source)), self.positions.range(span))

    def take(self, uri: str) -> None:
        self.uris[_real(uri)] = uri
        self.shown.pop(_real(uri), None)
        self.project.edit(_path(uri), self.workspace.get_text_document(uri).source)
        self.refresh()

    def refresh(self) -> None:
        if self._refresh:
            self._refresh.cancel()
        self._refresh = asyncio.ensure_future(self._diagnose())
        self._refresh.add_done_callback(self._report_failure)

    def _report_failure(self, task: asyncio.Future[None]) -> None:
        if not task.cancelled() and isinstance(problem := task.exception(), Exception):
            self.report_server_error(problem, JsonRpcException)

    async def _diagnose(self) -> None:
        """The spec's own errors at once, and those of its data when the typing pauses."""
        await asyncio.sleep(_GATHERING)
        current = {path: self.project.in_context(path) for path in self.uris}
        stale = {path: now for path, now in current.items() if self.checked.get(path) is not now}
        for path, compiled in stale.items():
            # Where the text is as it was, its data's errors stay on show until they are checked.
            if compiled.errors or path not in self.shown:
                self._publish(path, compiled, compiled.errors)
        await asyncio.sleep(_PAUSE)
        for path, compiled in stale.items():
            whole = self.project.completed(compiled)
            self._publish(path, whole, await self._check(whole))
            self.checked[path] = compiled

    async def _check(self, compiled: Compiled) -> tuple[Diagnostic, ...]:
        """In a thread that does not keep the process alive, as a large file may take long."""
        outcome: Future[tuple[Diagnostic, ...]] = Future()

        def work() -> None:
            with self._checking:
                if outcome.set_running_or_notify_cancel():
                    try:
                        outcome.set_result(self.checker.check(compiled, awaited.cancelled))
                    except Exception as problem:
                        outcome.set_exception(problem)

        awaited = asyncio.wrap_future(outcome)
        threading.Thread(target=work, daemon=True).start()
        return await awaited

    def _publish(self, path: Path, compiled: Compiled, found: tuple[Diagnostic, ...]) -> None:
        problems = problems_in(path, compiled, found, self.positions, self.locate)
        if problems != self.shown.get(path):
            self.shown[path] = problems
            document = self.workspace.get_text_document(self.uris[path])
            params = types.PublishDiagnosticsParams(self.uris[path], problems, document.version)
            self.text_document_publish_diagnostics(params)

    def at(self, params: "_AtCursor") -> tuple[Compiled, Use | None]:
        path = _real(params.text_document.uri)
        compiled = self.project.in_context(path)
        offset = self.positions.offset(self.project.read(path), params.position)
        return compiled, navigation.use_at(compiled, path, offset)

    def defined_at(self, params: "_AtCursor") -> Definition | Scenario | None:
        compiled, use = self.at(params)
        return navigation.definition_of(use, compiled.spec) if use else None


_AtCursor = (
    types.HoverParams
    | types.DefinitionParams
    | types.ReferenceParams
    | types.PrepareRenameParams
    | types.RenameParams
)
server = Server()


def serve() -> None:
    # Each edit builds a whole graph. Collecting in the middle of that takes a sixth of its time.
    gc.freeze()
    gc.set_threshold(200_000, 2, 2)
    server.start_io()


def _path(uri: str) -> Path:
    """A buffer that was never saved is taken to lie in the workspace."""
    if uri.startswith("file:") and (path := to_fs_path(uri)):
        return Path(path)
    return next(iter(server.project.roots), Path.cwd()) / quote(uri, safe="")


def _real(uri: str) -> Path:
    return Path(os.path.realpath(_path(uri)))


def _markdown(text: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, text)


@server.feature(types.INITIALIZE)
@server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def _roots(params: types.InitializeParams | types.DidChangeWorkspaceFoldersParams) -> None:
    uris = [*server.workspace.folders] or [server.workspace.root_uri or ""]
    server.project.roots = [_path(uri) for uri in uris if uri.startswith("file:")]
    server.project.reread()


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def _opened(params: types.DidOpenTextDocumentParams) -> None:
    server.project.reread()
    server.take(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def _changed(params: types.DidChangeTextDocumentParams) -> None:
    server.take(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
@server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _saved(params: types.DidSaveTextDocumentParams | types.DidChangeWatchedFilesParams) -> None:
    server.project.reread()
    server.refresh()


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    for known in (server.uris, server.shown, server.checked):
        known.pop(_real(uri), None)
    server.project.close(_real(uri))
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
    server.refresh()


@server.feature(
    types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=list('.[(>"'))
)
def _complete(params: types.CompletionParams) -> list[types.CompletionItem]:
    path = _real(params.text_document.uri)
    source, compiled = server.project.read(path), server.project.in_context(path)
    offset = server.positions.offset(source, params.position)
    return [
        types.CompletionItem(
            label=offer.label,
            kind=types.CompletionItemKind[offer.kind],
            documentation=_markdown(offer.about) if offer.about else None,
            insert_text=offer.inserted or None,
        )
        for offer in offers(source, offset, compiled, lambda n: server.checker.dataset(n, compiled))
    ]


@server.feature(types.TEXT_DOCUMENT_HOVER)
def _hover(params: types.HoverParams) -> types.Hover | None:
    compiled, use = server.at(params)
    if use and (text := navigation.hover_text(use, compiled)):
        return types.Hover(_markdown(text), server.positions.range(use.span))
    return None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def _definition(params: types.DefinitionParams) -> types.Location | None:
    compiled, use = server.at(params)
    if use and use.role == "file":
        path, top = located(s.Text(use.span, use.text)), types.Position(0, 0)
        found = types.Location(server.uri(path), types.Range(top, top))
        is_file = may_read(path) and os.path.isfile(path)  # noqa: PTH113 (it never raises)
        return found if is_file else None
    target = navigation.target_of(use, compiled.spec) if use else None
    return server.locate(target) if target else None


@server.feature(types.TEXT_DOCUMENT_REFERENCES)
def _references(params: types.ReferenceParams) -> list[types.Location]:
    if not (definition := server.defined_at(params)):
        return []
    specs = [one.spec for one in renaming.specs_that_see(definition, server.project)]
    found = [server.locate(use.span) for use in navigation.uses_of(definition.name.span, specs)]
    own = server.locate(definition.name.span)
    return [place for place in found if params.context.include_declaration or place != own]


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    path, span = _real(params.text_document.uri), server.positions.range
    return [
        types.DocumentSymbol(
            name=line.name.text,
            detail="let" if isinstance(line, s.Let) else line.keyword.text,
            kind=types.SymbolKind.Variable if isinstance(line, s.Let) else types.SymbolKind.Struct,
            range=span(line.span),
            selection_range=span(line.name.span),
        )
        for line in navigation.statements_of(server.project.compiled(path), path)
        if isinstance(line, s.Block | s.Let | s.Combination)
    ]


@server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
def _renamable(params: types.PrepareRenameParams) -> types.Range | None:
    use = server.at(params)[1]
    return server.positions.range(use.span) if use and server.defined_at(params) else None


@server.feature(types.TEXT_DOCUMENT_RENAME, types.RenameOptions(prepare_provider=True))
def _rename(params: types.RenameParams) -> types.WorkspaceEdit | None:
    if not (definition := server.defined_at(params)):
        return None
    try:
        edits = renaming.rename(definition, params.new_name, server.project)
    except renaming.Refused as refusal:
        raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None
    return types.WorkspaceEdit(
        changes={
            server.uri(path): [types.TextEdit(server.positions.range(at), new) for at, new in each]
            for path, each in edits.items()
        }
    )


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def _format(params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    uri = params.text_document.uri
    source = server.project.read(_real(uri))
    try:
        text = "\ufeff" * source.text.startswith("\ufeff") + formatted(source)
    except WltError:
        return None  # the syntax errors are on show
    if text == source.text:
        return []
    if "\r\n" in server.workspace.get_text_document(uri).source:
        text = text.replace("\n", "\r\n")
    return [types.TextEdit(server.positions.range(Span(source, 0, len(source.text))), text)]
