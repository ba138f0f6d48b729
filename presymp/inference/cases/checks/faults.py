"""A row that looks like a mistake, and what in it is at fault."""

from typing import Any, Literal, NamedTuple, Self, TypeAlias

from presymp.core.text import Quoted, Rows, Term, Text, Worded

FaultKind: TypeAlias = Literal[
    "onset", "exposure", "onset or exposure", "infector", "dates or infector"
]


class Fault(Worded):
    """As a string it is the fault in words, which may name the infector."""

    kind: FaultKind
    infector_row: int | None
    """The row of the infector, if the infector's onset may be the mistake."""
    text: Text

    def __new__(cls, kind: FaultKind, infector_row: int | None = None, infector: str = "") -> Self:
        text = Text("{kind}", kind=Term(kind))
        if infector_row is not None:
            text = Text(
                "{kind}, or the onset of {id} in {row}",
                kind=Term(kind),
                id=Quoted(infector),
                row=Rows([infector_row]),
            )
        fault = super().__new__(cls, text)
        fault.kind, fault.infector_row, fault.text = kind, infector_row, text
        return fault


class Suspect(NamedTuple):
    row: int | None
    id: str
    fault: Fault
    chance: float

    def as_settings(self) -> dict[str, Any]:
        fault = self.fault
        in_words = self._asdict() | {"fault": str(fault)}
        return in_words | {"fault_kind": fault.kind, "infector_row": fault.infector_row}
