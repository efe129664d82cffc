"""The `index` block of a fleet."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wearline.params.base import Section


class IndexSettings(Section):
    method: Literal["linear", "trees", "column"] = Field(
        "linear", description="A regression on the sensors, trees on them, or an index of your own."
    )
    column: str | None = Field(None, description="With `method: column`, the column that holds your index.")
    target: Literal["exponential", "linear", "piecewise"] = Field(
        "exponential", description="How the index should fall from 1 to 0 over a life."
    )
    curvature: float = Field(4.0, ge=-20, le=20, description="Of the exponential target; more falls later.")
    knee: float = Field(0.4, ge=0, lt=1, description="The fraction of life where the piecewise target bends.")
    ridge: float = Field(0.001, ge=0, le=1000, description="The penalty on the sensors' weights.")

    @property
    def own_column(self) -> str | None:
        """The column that holds the index, if that is the method."""
        return self.column if self.method == "column" else None

    @model_validator(mode="after")
    def _names_its_column(self) -> Self:
        if self.method == "column" and not self.column:
            raise ValueError("`method: column` needs `column`, the name of the column that holds the index")
        return self
