"""What every study's entry shares."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

if TYPE_CHECKING:
    from wearline.params.links import Link

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Probability = Annotated[float, Field(ge=0, le=1)]
Share = Annotated[float, Field(gt=0, lt=1)]
Origin = Literal["measured", "simulated", "constructed"]


class Section(BaseModel):
    """A block of params. Unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
        defer_build=True,
    )


@dataclass(frozen=True)
class Role:
    """What a column of a study's table can be. `tables.columns` finds the column."""

    dimension: Literal["name", "time", "count", "flag", "probability", "rate", "number"]
    aliases: tuple[str, ...]  # its usual headers, the likeliest first
    required: bool
    by_word: bool  # whether one word of a header is enough, as `seal` is in `Seal no.`


def column(
    dimension: Any, description: str, aliases: str = "", *, required: bool = False, by_word: bool = False
) -> Any:
    """A key under `columns`, which declares a role. The key itself is its first alias."""
    field: Any = Field(None, description=description)
    field.metadata.append(Role(dimension, tuple(aliases.split()), required, by_word))
    return field


def roles_of(block: type[Section]) -> dict[str, Role]:
    return {
        name: replace(role, aliases=(name, *role.aliases))
        for name, field in block.model_fields.items()
        for role in field.metadata
        if isinstance(role, Role)
    }


class ColumnNames(Section):
    """What every `columns` block shares."""

    ignore: list[str] = Field([], description="Columns to leave out, whatever they look like.")


def _as_list(value: Any) -> Any:
    """One value may stand for a list of one. YAML reads some cells' text as true or false."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each).lower() if isinstance(each, bool) else each for each in values if each is not None]


Values = Annotated[list[str], BeforeValidator(_as_list)]


class AllBut(Section):
    values: Values = Field(alias="not", description="The values of the rows to drop.")


Where = dict[str, AllBut | Values]
WithoutFlag = Annotated[
    Literal["failed", "running"] | None,
    Field(description="What a unit's last row means where no column, log or threshold says."),
]


class ReadOptions(Section):
    """Settles what a file leaves open. Everything is detected unless stated."""

    encoding: str | None = Field(None, description="Text encoding, such as `cp1252`.")
    delimiter: str | None = Field(None, description="The character between cells, or `space` or `tab`.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    sheet: str | None = Field(None, description="The workbook sheet to read, by name or by number from 1.")
    header_row: int | None = Field(
        None, ge=0, le=10_000, description="The row that holds the column names, or 0 if none does."
    )
    day_first: bool | None = Field(None, description="Whether 03/04/2025 is in April.")
    duplicates: Literal["error", "first", "last", "mean"] = Field(
        "error", description="What to do with conflicting rows for one unit and time."
    )
    true_means: Literal["failed", "running"] | None = Field(
        None, description="What 1 or yes means in a flag column with a name like `censored`."
    )

    failed_values: Values | None = Field(
        None,
        min_length=1,
        description="The flag's values that mean failed. All others, and blanks, mean running.",
    )
    running_values: Values | None = Field(
        None,
        description="Beside `failed_values`, those that mean running. Any further value stops the study.",
    )
    units: dict[str, str] = Field(
        {}, description="By column, its unit, where the heading has none or one that is not known."
    )
    where: Where = Field(
        {}, description="By column, the values of the rows to keep; `{not: [...]}` drops rows."
    )
    missing: Values = Field(
        [], max_length=100, description="More words or numbers that stand for an empty cell, such as -9999."
    )
    summary_rows: Literal["skip", "keep"] = Field(
        "skip", description="`keep` reads rows that look like totals or means as data."
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{encoding!r} is not a text encoding; try utf-8, utf-16 or cp1252") from None
        return encoding

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, delimiter: str | None) -> str | None:
        delimiter = {"space": " ", "tab": "\t", "\\t": "\t"}.get(delimiter or "", delimiter)
        if delimiter is not None and delimiter not in set(" \t,;:|~^!/"):
            raise ValueError("must be `space`, `tab` or one of , ; : | ~ ^ ! /")
        return delimiter


class Study(Section):
    """The keys of every kind of study."""

    data: str = Field(min_length=1, description="The file or folder that holds the study's data.")
    guess: bool = Field(
        True,
        description="With `false`, only what params state is read, and an unlisted column stops the study.",
    )
    read: ReadOptions = Field(ReadOptions(), description="How to read the files.")
    time_unit: str | None = Field(
        None,
        description="The unit of all times in params and results, such as `hours`. Needed with dates.",
    )
    origin: Origin = Field("measured", description="Labels simulated or constructed data in all results.")
    note: str | None = Field(None, description="A sentence shown under the study's title.")
    seed: int = Field(0, ge=0, description="Seeds all of the study's randomness.")

    def uses(self) -> "list[Link]":
        """What this study takes from others."""
        return []

    def links(self) -> list[str]:
        """Those studies, as `KIND.NAME`."""
        return sorted({link.source for link in self.uses()})

    def may_link(self) -> tuple[str, ...]:
        """The kinds that `links` may point to."""
        return ()
