"""Reads from the source the English texts that can reach a page.

Every sentence counts unless it is ruled out here, so that a new module cannot be overlooked.
"""

import ast
import re
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import jinja2

ROOT = Path(__file__).parents[2]
FOLDERS = ("contracts", "events", "scenarios", "simulator", "tables")

# Paths are matched by their beginning, and the longest match decides.
ALL, WARNINGS, NOTHING = "all", "warnings", "nothing"
REACH = {
    "": ALL,
    # These serve commands. An error ends the command before it writes a page.
    "contracts/bases/": WARNINGS,
    "scenarios/": WARNINGS,
    "simulator/calls/": WARNINGS,
    "simulator/engine/revisions.py": WARNINGS,
    "simulator/pricing/": WARNINGS,
    "simulator/projection/": WARNINGS,
    "simulator/reports/compared_runs.py": WARNINGS,
    "simulator/reports/page.py": WARNINGS,
    "simulator/reports/stores.py": WARNINGS,
    "simulator/web/server.py": WARNINGS,
    # But the web page's form goes through these, and shows their errors.
    "scenarios/portfolio/events.py": ALL,
    "scenarios/portfolio/screening.py": ALL,
    "scenarios/reading/choices.py": ALL,
    "scenarios/reading/dates.py": ALL,
    "scenarios/reading/headers.py": ALL,
    "scenarios/reading/numerals.py": ALL,
    "scenarios/reading/values.py": ALL,
    "simulator/pricing/tariff_changes.py": ALL,
    "simulator/pricing/trials.py": ALL,
    "simulator/pricing/what_if.py": ALL,
    "tables/database.py": ALL,
    # These write no page, or have their German beside their English.
    "contracts/compiler/": NOTHING,
    "contracts/faults.py": NOTHING,
    "scenarios/invented/": NOTHING,
    "simulator/__init__.py": NOTHING,
    "simulator/calls/demo.py": NOTHING,
    "simulator/calls/stock.py": NOTHING,
    "simulator/charts/": NOTHING,
    "simulator/cli/": NOTHING,
    "simulator/engine/cluster.py": NOTHING,
    "simulator/engine/workers.py": NOTHING,
    "simulator/exports/": NOTHING,
    "simulator/history/booking/close.py": NOTHING,
    "simulator/history/booking/contract_changes.py": NOTHING,
    "simulator/history/booking/plan_changes.py": NOTHING,
    "simulator/history/booking/revision_changes.py": NOTHING,
    "simulator/history/booking/tariff_differences.py": NOTHING,
    "simulator/history/booking/unit_linked_news.py": NOTHING,
    "simulator/history/booking/update.py": NOTHING,
    "simulator/history/explaining/annuity.py": NOTHING,
    "simulator/history/explaining/disability.py": NOTHING,
    "simulator/history/explaining/health.py": NOTHING,
    "simulator/history/explaining/unit_linked.py": NOTHING,
    "simulator/history/explaining/words.py": NOTHING,
    "simulator/history/identities.py": NOTHING,
    "simulator/history/stock/": NOTHING,
    "simulator/history/verifying/": NOTHING,
    "simulator/pricing/dormancy.py": NOTHING,
    "simulator/pricing/health_quotes.py": NOTHING,
    "simulator/pricing/life_quotes.py": NOTHING,
    "simulator/pricing/unit_linked_quotes.py": NOTHING,
    "simulator/pricing/quotes.py": NOTHING,
    "simulator/reference/": NOTHING,
    "simulator/statements/": NOTHING,
    "simulator/translation/": NOTHING,
    "simulator/web/access.py": NOTHING,
    "tables/": NOTHING,
}
# Here a single word with a capital is a label. Elsewhere it is the name of a class.
_WITH_LABELS = ("simulator/reports/", "simulator/web/")
# What is given to these is for programs, programmers or the manual.
_NOT_FOR_PAGES = re.compile(
    r"split|compile|sub|(full)?match|search|findall|debug|info|error|getLogger|Field|TypeVar|text|query|fields"
    r"|execute|exec_driver_sql|(starts|ends)with|remove(pre|suf)fix|(?!Input|Value)\w*Error"
)
# Headers that the readers look for, and names of causes.
_NO_MESSAGES = {"abgelaufene Dauer", "Geburtsjahrgang t", "left empty", "serial dates"}
_FOR_THE_MANUAL = ("description", "help")
_REPORTS_ERRORS = re.compile(r"_?refuse\w*|add|add_at|check_size")


@dataclass(frozen=True)
class Text:
    english: str  # with a guessed placeholder for each part that varies
    place: str
    reaches_page: bool


def texts():
    """All strings of the source and of its pages' templates."""
    for folder in FOLDERS:
        for file in sorted((ROOT / folder).rglob("*.py")):
            yield from texts_in(file.read_text("utf-8"), file.relative_to(ROOT).as_posix())
    for file in sorted((ROOT / "simulator" / "web").rglob("*.html")):
        template = jinja2.Environment().parse(file.read_text("utf-8"))
        for it in template.find_all(jinja2.nodes.Const):
            if isinstance(it.value, str):
                place = f"{file.relative_to(ROOT)}:{it.lineno}"
                yield Text(it.value, place, _is_prose(it.value, with_labels=True))


def texts_in(source, path):
    reach = REACH[max(filter(path.startswith, REACH), key=len)]
    if path.endswith("/line.py"):  # it describes columns and lists their other names
        reach = NOTHING
    if reach == WARNINGS and not re.search("warn|doubt|caveat", source, re.IGNORECASE):
        reach = NOTHING
    module = _Module(source)
    for node in module.strings:
        for english in _spellings(node):
            reaches = reach != NOTHING and _is_prose(english, path.startswith(_WITH_LABELS))
            reaches = reaches and not module.is_internal(node, english, path)
            reaches = reaches and not (reach == WARNINGS and module.ends_in_error(node))
            yield Text(english, f"{path}:{node.lineno}", reaches)


def _is_prose(english, with_labels):
    words = re.sub(r"\{\w+\}", "0", english)
    if re.fullmatch(r"[A-Z][a-z]+(-[a-z]+)?", words):
        return with_labels
    if re.fullmatch(r" ?[a-z]+ ?|attachment;.*", words) or words in _NO_MESSAGES:
        return False
    return (
        bool(re.search(r"(^|[ (])[A-Za-z][a-z]+[,:;]? | [a-z]{2,}\b", words)) and "\n" not in words
    )


def _spellings(node):
    """An f-string has one for each way through the conditions within it."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.JoinedStr(parts):
            return ["".join(it) for it in product(*map(_spellings, parts))]
        case ast.FormattedValue(ast.BinOp(ast.Constant(str(text)), ast.Mult())):
            return ["", text]
        case ast.FormattedValue(ast.IfExp(_, ast.Constant(str(one)), ast.Constant(str(other)))):
            return [one, other]
    code = ast.unparse(node)
    if re.search(r":[^}]*[,fg%]\}$|^\{len\(", code):
        return ["{n}"]
    return ["{day}" if re.search(r"\b(day|date|until)\b", code) else "{name}"]


class _Module:
    def __init__(self, source):
        self.strings, self._parents, self._names = [], {}, []
        self._visit(ast.parse(source))

    def _visit(self, node):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return  # a docstring
        if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load):
            self._names.append(node)
        is_string = isinstance(node, ast.JoinedStr) or (
            isinstance(node, ast.Constant) and isinstance(node.value, str)
        )
        if is_string and not self._is_part(node):
            self.strings.append(node)
        annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
        for child in (it for it in ast.iter_child_nodes(node) if it not in annotations):
            self._parents[child] = node
            self._visit(child)

    def _is_part(self, node):
        """Of an f-string, whose spellings have it."""
        parent = self._parents[node]
        is_choice = isinstance(parent, ast.IfExp | ast.BinOp)
        outer = self._parents[parent]
        if is_choice and isinstance(outer, ast.FormattedValue):
            return len(_spellings(outer)) > 1
        return isinstance(parent, ast.JoinedStr | ast.FormattedValue)

    def _around(self, node):
        while node := self._parents.get(node):
            yield node

    def is_internal(self, node, english, path):
        in_function = any(isinstance(it, ast.FunctionDef) for it in self._around(node))
        if not (in_function or re.match("[A-Z][a-z ]", english) or path.startswith(_WITH_LABELS)):
            return True  # a list of columns, or the description of one
        for outer in self._around(node):
            # Only the readers tell users what a ValueError says.
            if isinstance(outer, ast.Call) and _name(outer.func) == "ValueError":
                return not path.startswith("scenarios/reading/")
            if isinstance(outer, ast.Assert | ast.Compare):
                return True
            if isinstance(outer, ast.keyword) and outer.arg in _FOR_THE_MANUAL:
                return True
            if isinstance(outer, ast.Call) and _NOT_FOR_PAGES.fullmatch(_name(outer.func)):
                return True
        return False

    def ends_in_error(self, node, seen=()):
        """Follows a text through variables and helpers, as far as this module shows."""
        for outer in self._around(node):
            called = _name(outer.func) if isinstance(outer, ast.Call) else ""
            if isinstance(outer, ast.Raise) or _REPORTS_ERRORS.fullmatch(called):
                return True
            if "warn" in called:
                return False
            if isinstance(outer, ast.stmt):
                users = [it for it in self._users(outer) if it not in seen]
                seen = (*seen, *users)
                return bool(users) and all(self.ends_in_error(it, seen) for it in users)
        return False

    def _users(self, statement):
        function = next(
            (it for it in self._around(statement) if isinstance(it, ast.FunctionDef)), None
        )
        if not isinstance(statement, ast.Assign | ast.AugAssign | ast.AnnAssign):
            return [it for it in self._names if function and _name(it) == function.name]
        targets = ast.walk(statement)
        names = {it.id for it in targets if isinstance(it, ast.Name) and type(it.ctx) is ast.Store}
        users = [it for it in self._names if isinstance(it, ast.Name) and it.id in names]
        if function is None:
            return users
        # Only the next one, since a function may use `problem` for several messages.
        return [it for it in users if statement.end_lineno < it.lineno <= function.end_lineno][:1]


def _name(node):
    return getattr(node, "id", None) or getattr(node, "attr", "")
