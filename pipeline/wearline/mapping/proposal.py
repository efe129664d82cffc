"""The keys that the tables suggest, each with its reason and rivals, and the questions that remain."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from wearline.core.notices import Notice, listed, note, question
from wearline.params.base import Section

Keys = TypeVar("Keys", bound=Section)


@dataclass(frozen=True)
class Choice:
    key: str  # as in params, such as `columns.time`
    value: Any
    reason: str
    rivals: Sequence[str] = ()

    def __str__(self) -> str:
        if isinstance(self.value, dict):
            return f"`{self.key}` has " + listed(
                (f"{key}: {item}" for key, item in self.value.items()), 8, str
            )
        return (
            f"`{self.key}` is {listed(self.value, 8) if isinstance(self.value, list) else repr(self.value)}"
        )

    def explained(self) -> str:
        return f"{self}, as {self.reason}" + (f"; not {listed(self.rivals)}" if self.rivals else "")


@dataclass
class Mapping:
    choices: list[Choice] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)  # its questions, and what it leaves unused

    def choose(self, key: str, value: Any, reason: str, rivals: Sequence[str] = ()) -> None:
        """A list or a dict adds to what params have under the key. `reason` follows the word "as"."""
        self.choices.append(Choice(key, value, reason, rivals))

    def withdraw(self, key: str, names: Collection[str]) -> None:
        """Take these out of the lists that were chosen for the key."""
        for at, choice in enumerate(self.choices):
            if choice.key == key:
                self.choices[at] = replace(choice, value=[each for each in choice.value if each not in names])

    def ask(self, key: str, text: str) -> None:
        """Where the reading that was chosen may be right. If none can be, raise an `InputError` instead."""
        self.notices.append(question(key, text))

    def added_to(self, entry: dict[str, Any]) -> dict[str, Any]:
        for choice in self.choices:
            entry = _with(entry, choice.key, choice.value)
        return entry

    def applied(self, study: Keys) -> Keys:
        if not self.choices:
            return study
        return study.model_validate(self.added_to(study.model_dump(mode="json", exclude_unset=True)))

    def assumptions(self) -> list[Notice]:
        """One note on the roles that were given. Columns that got none have notices of their own."""
        roles = [str(choice) for choice in self.choices if not choice.key.endswith("ignore")]
        text = f"Assumed from the tables: {'; '.join(roles)}. `wearline pin` writes this into params.yaml."
        return [note("assumed_mapping", text)] if roles else []


def _with(block: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A step of the key may hold dots itself, if the block has it already, as a design called v1.2 does."""
    step = max((name for name in block if key.startswith(f"{name}.")), key=len, default=key.partition(".")[0])
    own = block.get(step)
    if step != key:
        value = _with(own or {}, key.removeprefix(f"{step}."), value)
    elif isinstance(value, list):
        value = list(dict.fromkeys([*(own or ()), *value]))
    elif isinstance(value, dict):
        value = (own or {}) | value
    return block | {step: value}
