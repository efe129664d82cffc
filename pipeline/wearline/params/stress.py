"""The `stress` block of a study whose units ran at several levels."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wearline.params.base import Section


class StressColumn(Section):
    column: str = Field(description="The column of stress levels, constant for each unit.")
    law: Literal["arrhenius", "power", "linear", "exponential"] = Field(
        description="How the speed of ageing depends on the stress."
    )
    use: float = Field(description="The level at which results are given, in the column's unit.")
    unit: Literal["celsius", "kelvin", "fahrenheit"] | None = Field(
        None, description="The temperature scale for `arrhenius`, unless the column's name gives it."
    )

    @model_validator(mode="after")
    def _suits_law(self) -> Self:
        if self.unit and self.law != "arrhenius":
            raise ValueError("`unit` applies only to the arrhenius law")
        if self.law == "power" and self.use <= 0:
            raise ValueError("the power law needs a `use` level above zero")
        return self
