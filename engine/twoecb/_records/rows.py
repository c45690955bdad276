"""One map of a record, with its fields sorted by role."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._records.content import MISSING, LazyMap, agreed, is_given, member
from twoecb._records.errors import CONFLICTING_FIELDS, RecordError
from twoecb._records.fields import EDGES, MARKS, ROLES, SOURCE, TARGET, VERTEX, Names, Path, sign_named

_NOTHING_FOUND: Final = [MISSING] * ROLES
_NO_SIGNS: Final[list[tuple[str, object]]] = []
_MOST_SIGNS: Final = 64


@final
class Row:
    """`outer` is what lies around it: an envelope, the record that lists it in `edges`, or the headers."""

    def __init__(self, content: object, names: Names, outer: "Row | None") -> None:
        self.content: Final = content
        self.outer: Final = outer
        self.found: Final = _NOTHING_FOUND.copy()
        # The fields of MARKS and of HINTS that are not null, the marks as they are spelt and the hints in lower case.
        self.marks = _NO_SIGNS
        self.hints = _NO_SIGNS
        self._taken: Final[list[Path]] = []
        if isinstance(content, dict):
            for name, inner in content.items():
                self._sort(name, inner, names)
        elif isinstance(content, LazyMap):
            for name, inner in content.pairs():
                self._sort(name, inner, names)

    def has(self, role: i64) -> bool:
        return is_given(self.found[role])

    def mentions(self, role: i64) -> bool:
        return self.found[role] is not MISSING

    def has_edges(self) -> bool:
        return (self.has(SOURCE) and self.has(TARGET)) or self.has(EDGES)

    def nearest(self, role: i64) -> object:
        """The role's content here, or else in what lies around."""
        content = self.found[role]
        if is_given(content) or self.outer is None:
            return content
        around = self.outer.nearest(role)
        return content if around is MISSING else around

    def name_of(self, role: i64) -> str:
        for path in self._taken:
            if path.role == role:
                return path.spelling
        return "" if self.outer is None else self.outer.name_of(role)

    def _sort(self, name: object, content: object, names: Names) -> None:
        if not isinstance(name, str):
            return
        paths = names.paths.get(name)
        if paths is not None:
            is_taken = False
            for path in paths:
                self._follow(path, content)
                is_taken = is_taken or not path.rest
            if is_taken:
                return
        if content is not None:
            self._note_sign(name, content)

    def _follow(self, path: Path, content: object) -> None:
        for name in path.rest:
            content = member(content, name)
        if content is MISSING:
            return
        role = path.role
        if not self.has(role):
            self.found[role] = content
            if content is not None:
                self._taken.append(path)
        elif role < VERTEX:
            agreed(self.found[role], content, self.name_of(role), path.spelling)

    def _note_sign(self, spelling: str, content: object) -> None:
        name = sign_named(spelling)
        if not name:
            return
        if name not in MARKS:
            self.hints = [*self.hints[:_MOST_SIGNS], (name, content)]
        elif len(self.marks) < _MOST_SIGNS:
            self.marks = [*self.marks, (spelling, content)]
        else:
            raise RecordError(CONFLICTING_FIELDS, f"the value has {name} more than {_MOST_SIGNS} times")
