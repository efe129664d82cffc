"""What one study takes from another."""

from typing import Any, Literal, Self, get_args

from pydantic import Field, model_validator

from wearline.params.base import NonNegative, Section

CurveName = Literal["path", "index", "mean_variance"]


class Link(Section):
    """A new part, a part of some `age`, or one `unit` as it stands. `KIND.NAME` is short for a new part."""

    source: str = Field(alias="from", description="The study, as `KIND.NAME`.")
    curve: str | None = Field(
        None, description="A fleet's `path`, `index` or `mean_variance`, or a life study's group or mode."
    )
    unit: str | None = Field(
        None, description="A fleet's or wear study's unit, whose forecast counts from its last reading."
    )
    age: NonNegative | None = Field(
        None, description="The age that the part has survived when the mission starts, in this study's unit."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"from": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _suits_source(self) -> Self:
        kind = self.source.partition(".")[0]
        if self.curve and kind == "wear":
            raise ValueError("a wear study has one curve, so remove `curve`")
        if self.curve and kind == "fleets" and self.curve not in get_args(CurveName):
            raise ValueError(f"a fleet's `curve` is one of {', '.join(get_args(CurveName))}")
        if self.unit is not None and kind == "life":
            raise ValueError("a life study follows no single unit; give the part's `age` instead")
        if self.unit is not None and (self.curve or self.age is not None):
            raise ValueError("a `unit` has its own forecast, so it takes no `curve` or `age`")
        return self

    def __str__(self) -> str:
        details = {"curve": self.curve, "unit": self.unit, "age": self.age and f"{self.age:g}"}
        return ", ".join([self.source, *(f"{key} {value}" for key, value in details.items() if value)])
